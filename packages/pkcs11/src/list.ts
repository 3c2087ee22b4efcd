import { hasPin, openSlot, pinReader, type TokenOptions, withSlots } from './connect.ts';
import { CKF } from './cryptoki/constants.ts';
import { ambiguous } from './errors.ts';
import { listObjects, type ObjectInfo } from './token/objects.ts';
import { describeToken, type TokenInfo } from './token/token-info.ts';
import { parseUri } from './uri/uri.ts';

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

/** Lists the tokens and objects that match a URI. To log in, it may match only one token that needs a PIN. */
export async function listTokens(uri: string, options: ListOptions = {}): Promise<TokenListing[]> {
  const parsed = parseUri(uri);
  const logsIn = options.login ?? hasPin(parsed, options);
  return withSlots(parsed, options, async (library, slots) => {
    const locked = slots.filter(({ flags }) => flags & CKF.LOGIN_REQUIRED);
    if (logsIn && locked.length > 1)
      throw ambiguous(
        'tokens that need a PIN',
        locked.map((slot) => describeToken(slot, library.path).uri),
      );
    const listings: TokenListing[] = [];
    for (const slot of slots) {
      const token = await openSlot(library, slot, options);
      try {
        if (logsIn) await token.login.perform(pinReader(parsed, options));
        const objects = await token.runAsync((session) => listObjects(token, session, parsed.object));
        listings.push({ ...token.info, loggedIn: await token.login.isDone(), objects });
      } finally {
        token.close();
      }
    }
    return listings;
  });
}
