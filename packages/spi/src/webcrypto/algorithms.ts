// "Normalizing an algorithm", of the Web Cryptography API.
import { quote } from '@anycurve/internal/text';
import { domError } from './errors.ts';
import { copyOfBytes, type Dictionary, isInstanceOf, isObject, toUnsignedLong } from './idl.ts';

/** An algorithm under its standard name, with a private copy of the members that the operation reads. */
export interface Normalized {
  readonly name: string;
  readonly hash?: string;
  readonly namedCurve?: string;
  readonly public?: CryptoKey;
  readonly saltLength?: number;
  readonly length?: number;
  readonly tagLength?: number;
  readonly additionalData?: Uint8Array;
  readonly context?: Uint8Array;
  readonly counter?: Uint8Array;
  readonly info?: Uint8Array;
  readonly iterations?: number;
  readonly iv?: Uint8Array;
  readonly label?: Uint8Array;
  readonly salt?: Uint8Array;
}

type Member = Exclude<keyof Normalized, 'name'>;

/** The algorithms of one operation, and the members of each. A question mark makes a member optional. */
export type Registry = Readonly<Record<string, readonly (Member | `${Member}?`)[]>>;

// These also list algorithms that no key of ours is for, since the error for those differs from that for an unknown one.

const HASHES: Registry = { 'SHA-1': [], 'SHA-256': [], 'SHA-384': [], 'SHA-512': [] };

/** For `sign` and `verify`. */
export const SIGNATURES: Registry = {
  ECDSA: ['hash'],
  Ed25519: [],
  Ed448: ['context?'],
  HMAC: [],
  'ML-DSA-44': ['context?'],
  'ML-DSA-65': ['context?'],
  'ML-DSA-87': ['context?'],
  'RSA-PSS': ['saltLength'],
  'RSASSA-PKCS1-v1_5': [],
};

/** For `deriveBits` and `deriveKey`. */
export const DERIVATIONS: Registry = {
  ECDH: ['public'],
  HKDF: ['hash', 'info', 'salt'],
  PBKDF2: ['hash', 'iterations', 'salt'],
  X25519: ['public'],
  X448: ['public'],
};

/** For the key that `deriveKey` makes. */
export const DERIVED_KEYS: Registry = {
  'AES-CBC': ['length'],
  'AES-CTR': ['length'],
  'AES-GCM': ['length'],
  'AES-KW': ['length'],
  HKDF: [],
  HMAC: ['hash', 'length?'],
  PBKDF2: [],
};

/** For `encrypt` and `decrypt`. */
export const CIPHERS: Registry = {
  'AES-CBC': ['iv'],
  'AES-CTR': ['counter', 'length'],
  'AES-GCM': ['iv', 'additionalData?', 'tagLength?'],
  'RSA-OAEP': ['label?'],
};

/** For `wrapKey` and `unwrapKey`. */
export const KEY_WRAPS: Registry = /* @__PURE__ */ Object.assign({ 'AES-KW': [] }, CIPHERS);

/** For `generateKey` and `importKey`. */
export const CURVE_KEYS: Registry = { ECDH: ['namedCurve'], ECDSA: ['namedCurve'] };

/** For `toCryptoKey`. A key knows its own curve. */
export const PROVIDER_KEYS: Registry = {
  ECDH: ['namedCurve?'],
  ECDSA: ['namedCurve?'],
  Ed25519: [],
  Ed448: [],
  'ML-DSA-44': [],
  'ML-DSA-65': [],
  'ML-DSA-87': [],
  'RSA-OAEP': ['hash'],
  'RSA-PSS': ['hash'],
  'RSASSA-PKCS1-v1_5': ['hash'],
  X25519: [],
  X448: [],
};

/** The standard spelling of a name, if the registry has it. */
export function registeredName(registry: Registry, name: string): string | undefined {
  return Object.keys(registry).find((each) => each.toLowerCase() === name.toLowerCase());
}

function convertMember(member: Member, value: unknown): unknown {
  const what = `the "${member}" of the algorithm`;
  switch (member) {
    case 'hash':
      return normalize(HASHES, value).name;
    case 'namedCurve':
      return `${value}`;
    case 'public':
      if (isInstanceOf(value, 'CryptoKey')) return value;
      throw new TypeError(`${what} must be a CryptoKey`);
    case 'iterations':
    case 'length':
    case 'saltLength':
    case 'tagLength':
      return toUnsignedLong(value, what);
    default:
      return copyOfBytes(value, what);
  }
}

/** Reads a caller's algorithm, which is a name or an object. */
export function normalize(registry: Registry, algorithm: unknown): Normalized {
  const given: Dictionary = isObject(algorithm) ? algorithm : { name: `${algorithm}` };
  if (given.name === undefined) throw new TypeError('the algorithm has no "name"');
  const name = registeredName(registry, `${given.name}`);
  if (name === undefined) {
    const known = Object.keys(registry).join(', ');
    throw domError('NotSupportedError', `the algorithm ${quote(`${given.name}`)} is not one of ${known}`);
  }
  const members: Record<string, unknown> = {};
  for (const entry of registry[name]) {
    const member = entry.replace('?', '') as Member;
    const value = given[member];
    if (value !== undefined) members[member] = convertMember(member, value);
    else if (member === entry) throw new TypeError(`the algorithm ${name} needs "${member}"`);
  }
  return { name, ...members };
}
