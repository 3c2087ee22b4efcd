import { nobleHmac } from '#deferred';
import type { CHash } from '@noble/hashes/utils.js';
import { NoSuchAlgorithmError } from '../../base/errors.ts';
import { adviceFor } from '../../registry/families.ts';
import type { DigestInfo } from '../../registry/names.ts';
import { generatedHashes, includedHashes } from '../shared/family.ts';
import { withKeyBytes } from '../shared/own-keys.ts';
import { absorbAll, type HashPrimitives } from '../shared/primitives.ts';

/** A hash function in plain JavaScript. Only one that was given as a parameter, as to RSASSA-PSS, can be missing. */
export function nobleHash({ name }: Pick<DigestInfo, 'name'>): CHash {
  const load = includedHashes[name];
  if (load !== undefined) return load();
  throw new NoSuchAlgorithmError(`no provider offers the hash function ${name}${adviceFor('MessageDigest', name)}`);
}

/** Hashing by `@noble/hashes`. */
const nobleHashes: HashPrimitives = {
  hash: (digest) => nobleHash(digest).create(),
  hmac: (digest, key) => withKeyBytes(key, (bytes) => nobleHmac().hmac.create(nobleHash(digest), bytes)),
  hmacOf: (digest, key, parts) => absorbAll(nobleHmac().hmac.create(nobleHash(digest), key), parts),
  rehash(digest, value, times) {
    const [fresh, state] = [nobleHash(digest).create(), nobleHash(digest).create()];
    for (let i = 0; i < times; i++) fresh._cloneInto(state).update(value).digestInto(value);
    state.destroy();
  },
};

const fastest = ({ name }: DigestInfo): HashPrimitives => generatedHashes[name] ?? nobleHashes;

/** Hashing by generated code where a family has brought it, and else by `@noble/hashes`. */
export const portableHashes: HashPrimitives = {
  hash: (digest) => fastest(digest).hash(digest),
  hmac: (digest, key) => fastest(digest).hmac(digest, key),
  hmacOf: (digest, key, parts) => fastest(digest).hmacOf(digest, key, parts),
  rehash: (digest, value, times) => fastest(digest).rehash(digest, value, times),
};
