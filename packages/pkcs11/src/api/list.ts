import { CKF } from '../cryptoki/constants.ts';
import type { Slot } from '../cryptoki/slots.ts';
import { ambiguous } from '../errors.ts';
import { requireOptions } from '../options.ts';
import { listObjects, type ObjectInfo } from '../store/objects.ts';
import { takesPin } from '../token/login.ts';
import { Pins } from '../token/pins.ts';
import { describeToken, type TokenInfo } from '../token/token-info.ts';
import { parseUri } from '../uri/uri.ts';
import { hasPin, openSlot, type TokenOptions, userPin, withSlots } from './connect.ts';

/** How to list tokens. */
export interface ListOptions extends TokenOptions {
  /** Log in, so that private objects are listed too. By default, if the URI or `pin` gives the PIN outright. */
  login?: boolean;
}

/** A token and its objects. */
export interface TokenListing extends TokenInfo {
  /** Whether private objects could be seen. */
  readonly loggedIn: boolean;
  /** The stored objects that match the URI, by label. */
  readonly objects: ObjectInfo[];
}

/**
 * Lists the tokens and objects that match a URI. To log in, it may match only one token that needs a PIN.
 *
 * @throws What {@link openToken} throws, except that no token gives an empty list, and that several are an error only
 *   for a login.
 * @example
 * ```ts
 * import { listTokens } from '@anycurve/pkcs11';
 *
 * const [token] = await listTokens('pkcs11:type=private?module-name=softhsm2&pin-source=file:pin.txt');
 * const [key] = token.objects;
 * console.log(token.label, key.label, key.algorithm); // demo server EC P-256
 * ```
 */
export async function listTokens(uri: string, options: ListOptions = {}): Promise<TokenListing[]> {
  requireOptions(options);
  const parsed = parseUri(uri);
  const logsIn = options.login ?? hasPin(parsed, options);
  return Pins.during({ user: userPin(parsed, options) }, (pins) =>
    withSlots(parsed, options, async (library, slots) => {
      const target = logsIn ? slotForPin(slots, library.path) : undefined;
      const listings: TokenListing[] = [];
      for (const slot of slots) {
        const token = await openSlot(library, slot, options);
        try {
          if (slot === target) await token.login.perform(pins);
          const objects = await token.runAsync((session) => listObjects(token, session, parsed.object));
          listings.push({ ...token.info, loggedIn: await token.login.isDone(), objects });
        } finally {
          token.close();
        }
      }
      return listings;
    }),
  );
}

/** A PIN is for one token: the one that demands a login, or else the one that has a PIN, or else the only one. */
function slotForPin(slots: Slot[], module: string): Slot | undefined {
  const demanding = slots.filter(({ flags }) => flags & CKF.LOGIN_REQUIRED);
  const candidates = demanding.length > 0 ? demanding : slots.filter(takesPin);
  if (candidates.length <= 1) return slots.length === 1 ? slots[0] : candidates[0];
  throw ambiguous(
    'tokens that need a PIN',
    candidates.map((slot) => describeToken(slot, module).uri),
  );
}
