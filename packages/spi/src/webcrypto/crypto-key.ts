import { type PrivateKey, PublicKey } from '../keys/key.ts';
import { domError } from './errors.ts';
import { isInstanceOf } from './idl.ts';

/** What a key was made for. */
export interface KeyPurpose {
  readonly name: string;
  readonly namedCurve?: string;
  readonly hash?: { readonly name: string };
  readonly modulusLength?: number;
  readonly publicExponent?: Uint8Array;
}

/** What a `CryptoKey` shows, be it ours or the platform's. */
export interface Attributes {
  readonly type: KeyType;
  readonly extractable: boolean;
  readonly algorithm: KeyPurpose;
  readonly usages: readonly KeyUsage[];
}

/** The internal slots of a `CryptoKey` of ours. Every check reads these, which no caller can reach or change. */
export interface Slots extends Attributes {
  readonly key: PublicKey | PrivateKey;
}

type Usages = Record<'public' | 'private', readonly KeyUsage[]>;

const SIGNING: Usages = { public: ['verify'], private: ['sign'] };
const AGREEING: Usages = { public: [], private: ['deriveKey', 'deriveBits'] };
const ENCRYPTING: Usages = { public: ['encrypt', 'wrapKey'], private: ['decrypt', 'unwrapKey'] };

const slotsByKey = /* @__PURE__ */ new WeakMap<object, Slots>();

/** The usages that each half of a pair may have. */
export function usagesFor(name: string): Usages {
  if (name === 'RSA-OAEP') return ENCRYPTING;
  return ['ECDH', 'X25519', 'X448'].includes(name) ? AGREEING : SIGNING;
}

/** Refuses usages that a new key cannot have. `what` names that key. */
export function requireUsagesAmong(allowed: readonly KeyUsage[], usages: readonly KeyUsage[], what: string): void {
  const stray = usages.find((usage) => !allowed.includes(usage));
  if (stray !== undefined) throw domError('SyntaxError', `${what} cannot have the usage "${stray}"`);
}

/**
 * Makes a `CryptoKey`. The object shows copies of the attributes, and holds no reference to the key.
 *
 * It is behind a proxy because `structuredClone` refuses those. It would copy a plain object as `{}`, and whoever
 * stored that in IndexedDB would learn too late that the key is gone.
 */
export function createCryptoKey(contents: Omit<Slots, 'type'>): CryptoKey {
  const { key, extractable, algorithm, usages } = contents;
  const type = key instanceof PublicKey ? 'public' : 'private';
  if (type === 'private' && usages.length === 0)
    throw domError('SyntaxError', 'a private key needs at least one usage');
  const shown = { type, extractable, algorithm: copyOfPurpose(algorithm), usages: [...usages] };
  const members = {
    ...shown,
    [Symbol.toStringTag]: 'CryptoKey',
    [Symbol.for('nodejs.util.inspect.custom')]: (_: number, options: object, inspect: Inspect) =>
      `CryptoKey ${inspect(shown, options)}`,
  };
  // The platform's prototype is there for `instanceof`. Its getters would refuse this object, so each is shadowed.
  const object = Object.create(globalThis.CryptoKey?.prototype ?? Object.prototype);
  for (const name of Reflect.ownKeys(members))
    Object.defineProperty(object, name, { value: Reflect.get(members, name) });
  const cryptoKey = new Proxy<CryptoKey>(object, {});
  slotsByKey.set(cryptoKey, { ...contents, type });
  return cryptoKey;
}

type Inspect = (value: unknown, options: object) => string;

function copyOfPurpose({ hash, publicExponent, ...rest }: KeyPurpose): KeyPurpose {
  return {
    ...rest,
    ...(publicExponent && { publicExponent: publicExponent.slice() }),
    ...(hash && { hash: { ...hash } }),
  };
}

/** The slots of a key of ours. Anything else has none. */
export function slotsOf(value: unknown): Slots | undefined {
  return slotsByKey.get(value as object);
}

/** The attributes of a key, be it ours or the platform's. */
export function attributesOf(value: unknown): Attributes {
  if (isInstanceOf(value, 'CryptoKey')) return slotsOf(value) ?? (value as CryptoKey);
  throw new TypeError('a CryptoKey is needed: toCryptoKey makes one from the key of a provider');
}

/** Refuses a key that was not made for the algorithm and the usage. A key with the usage is of the right type too. */
export function requireUse({ algorithm, usages }: Attributes, name: string, usage: KeyUsage): void {
  if (algorithm.name !== name) throw domError('InvalidAccessError', `the key is for ${algorithm.name}, not ${name}`);
  if (!usages.includes(usage)) throw domError('InvalidAccessError', `the usages of the key lack "${usage}"`);
}
