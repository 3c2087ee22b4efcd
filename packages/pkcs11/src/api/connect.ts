// From a URI to open tokens.
import { utf8 } from '@anycurve/internal/bytes';
import { IllegalArgumentError } from '@anycurve/spi';
import { Library } from '../cryptoki/library.ts';
import { listMechanisms, listSlots, type Slot } from '../cryptoki/slots.ts';
import { ambiguous, listSome, Pkcs11Error } from '../errors.ts';
import { requireOptions } from '../options.ts';
import { Pins, type PinSource } from '../token/pins.ts';
import { Presence } from '../token/presence.ts';
import { describeToken, type TokenInfo } from '../token/token-info.ts';
import { Token } from '../token/token.ts';
import { locateModule } from '../uri/module-path.ts';
import { readPinSource } from '../uri/pin-source.ts';
import { matchesSlot, type Uri } from '../uri/uri.ts';

/** What a URI leaves open. */
export interface TokenOptions {
  /** The PIN, if the URI has none. A function is called at most once for a token, and only if that has a PIN. */
  pin?: string | ((token: TokenInfo) => string | Promise<string>);
  /** The path of the module, if the URI names none. */
  module?: string;
  /** The text that the module wants when it starts, if the URI has no `module-parameters`. For NSS: `configdir=sql:PATH`. */
  moduleParameters?: string;
  /** How many asynchronous operations may run at once, each on a session and on one of Node's threads. By default 3. */
  concurrency?: number;
  /** Accept keys on curves that are valid but too weak to be safe. */
  allowWeak?: boolean;
}

/** How to make a key. */
export interface GenerateKeyOptions extends TokenOptions {
  /**
   * The security officer's PIN, or a function that asks for it, for a token on which only the officer may make keys.
   * For a YubiKey it is the management key, in hex. The user's PIN is needed too.
   */
  soPin?: TokenOptions['pin'];
  /** Let an RSA key decrypt as well as sign. By default it may not. */
  decrypt?: boolean;
}

/** Node has four threads by default, and files and DNS need one too. */
const DEFAULT_CONCURRENCY = 3;
const MAX_CONCURRENCY = 64;

/** Runs work with the module that a URI names, and with its tokens that match. */
export async function withSlots<Result>(
  uri: Uri,
  options: TokenOptions,
  work: (library: Library, matching: Slot[], all: Slot[]) => Promise<Result>,
): Promise<Result> {
  const library = Library.at(locateModule(uri, options.module));
  await Presence.settle(library);
  library.acquire(uri.query['module-parameters'] ?? options.moduleParameters);
  try {
    const all = await library.runAsync(listSlots());
    return await work(
      library,
      all.filter((slot) => matchesSlot(uri, slot)),
      all,
    );
  } finally {
    library.release();
  }
}

/** Runs work with the one token that a URI names, not yet logged in, and its PINs. A failure closes the token. */
export function withToken<Result>(
  uri: Uri,
  options: GenerateKeyOptions,
  work: (token: Token, pins: Pins) => Promise<Result>,
): Promise<Result> {
  requireOptions(options);
  return Pins.during({ user: userPin(uri, options), officer: pinSource(options.soPin) }, async (pins) => {
    const token = await connect(uri, options);
    try {
      return await work(token, pins);
    } catch (error) {
      token.close();
      throw error;
    }
  });
}

/** Of several tokens, none is tried: a PIN is for one token. */
function connect(uri: Uri, options: TokenOptions): Promise<Token> {
  return withSlots(uri, options, (library, matching, all) => {
    const uris = (slots: Slot[]): string[] => slots.map((slot) => describeToken(slot, library.path).uri);
    if (matching.length > 1) throw ambiguous('tokens', uris(matching));
    if (matching.length === 1) return openSlot(library, matching[0], options);
    const present = all.length > 0 ? `it has ${listSome(uris(all))}` : 'it has no initialised token';
    throw new Pkcs11Error('TOKEN_NOT_FOUND', `no token of ${library.path} matches the URI; ${present}`, {
      returnValue: 'CKR_TOKEN_NOT_PRESENT',
    });
  });
}

/** Opens the token in a slot. */
export async function openSlot(
  library: Library,
  slot: Slot,
  { concurrency = DEFAULT_CONCURRENCY, allowWeak }: TokenOptions,
): Promise<Token> {
  if (!Number.isInteger(concurrency) || concurrency < 1 || concurrency > MAX_CONCURRENCY) {
    throw new IllegalArgumentError(`concurrency must be a whole number from 1 to ${MAX_CONCURRENCY}`);
  }
  const mechanisms = await library.runAsync(listMechanisms(slot));
  await Presence.settle(library);
  return new Token(library, slot, { mechanisms, concurrency, allowWeak: allowWeak === true });
}

/** Says whether there is a PIN to be had without asking anybody. */
export function hasPin({ query }: Uri, { pin }: TokenOptions): boolean {
  return 'pin-source' in query || 'pin-value' in query || typeof pin === 'string';
}

/** Takes the PIN from the URI, or else from the options. */
export function userPin({ query }: Uri, options: TokenOptions): PinSource | undefined {
  const source = query['pin-source'];
  return source === undefined ? pinSource(query['pin-value'] ?? options.pin) : { read: () => readPinSource(source) };
}

function pinSource(given: TokenOptions['pin']): PinSource | undefined {
  if (given === undefined) return undefined;
  const asker = typeof given === 'function' ? given : undefined;
  return {
    asker,
    async read(token) {
      const pin = asker ? await asker(token) : given;
      if (pin !== undefined && typeof pin !== 'string') throw new IllegalArgumentError('a PIN must be a string');
      return pin === undefined ? undefined : utf8(pin);
    },
  };
}
