import { hmac } from '@noble/hashes/hmac.js';
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { pbkdf2, pbkdf2Async } from '@noble/hashes/pbkdf2.js';
import { scrypt, scryptAsync, type ScryptOpts } from '@noble/hashes/scrypt.js';
import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import { sha3_224, sha3_256, sha3_384, sha3_512 } from '@noble/hashes/sha3.js';
import type { CHash } from '@noble/hashes/utils.js';
import type { DigestName } from '../../registry/names.ts';
import { absorbAll, type HashPrimitives } from '../shared/primitives.ts';
import { MAX_SCRYPT_BYTES, type ScryptParameterSpec } from '../../api/kdf-specs.ts';

/** The hash functions in plain JavaScript. */
export const NOBLE_HASHES: Record<DigestName, CHash> = {
  MD5: md5,
  'SHA-1': sha1,
  'SHA-224': sha224,
  'SHA-256': sha256,
  'SHA-384': sha384,
  'SHA-512': sha512,
  'SHA-512/224': sha512_224,
  'SHA-512/256': sha512_256,
  'SHA3-224': sha3_224,
  'SHA3-256': sha3_256,
  'SHA3-384': sha3_384,
  'SHA3-512': sha3_512,
};

function scryptOptions({ cost, length }: ScryptParameterSpec): ScryptOpts {
  return { ...cost, dkLen: length, maxmem: MAX_SCRYPT_BYTES };
}

/** Hashing by `@noble/hashes`. */
export const portableHashes: HashPrimitives = {
  hash: ({ name }) => NOBLE_HASHES[name].create(),
  hmac: ({ name }, key) => hmac.create(NOBLE_HASHES[name], key),
  hmacOf: ({ name }, key, parts) => absorbAll(hmac.create(NOBLE_HASHES[name], key), parts),
  rehash({ name }, value, times) {
    const [fresh, state] = [NOBLE_HASHES[name].create(), NOBLE_HASHES[name].create()];
    for (let i = 0; i < times; i++) fresh._cloneInto(state).update(value).digestInto(value);
    state.destroy();
  },
  pbkdf2: ({ name }, password, { salt, iterations, length }) =>
    pbkdf2(NOBLE_HASHES[name], password, salt, { c: iterations, dkLen: length }),
  pbkdf2Async: ({ name }, password, { salt, iterations, length }) =>
    pbkdf2Async(NOBLE_HASHES[name], password, salt, { c: iterations, dkLen: length }),
  scrypt: (password, spec) => scrypt(password, spec.salt, scryptOptions(spec)),
  scryptAsync: (password, spec) => scryptAsync(password, spec.salt, scryptOptions(spec)),
};
