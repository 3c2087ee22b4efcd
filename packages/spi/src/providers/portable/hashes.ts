import { hmac } from '@noble/hashes/hmac.js';
import type { CHash } from '@noble/hashes/utils.js';
import { NoSuchAlgorithmError } from '../../base/errors.ts';
import { adviceFor } from '../../registry/families.ts';
import type { DigestInfo } from '../../registry/names.ts';
import { includedHashes } from '../shared/family.ts';
import { absorbAll, type HashPrimitives } from '../shared/primitives.ts';

/** A hash function in plain JavaScript. Only one that was given as a parameter, as to RSASSA-PSS, can be missing. */
export function nobleHash({ name }: Pick<DigestInfo, 'name'>): CHash {
  const load = includedHashes[name];
  if (load !== undefined) return load();
  throw new NoSuchAlgorithmError(`no provider offers the hash function ${name}${adviceFor(name)}`);
}

/** Hashing by `@noble/hashes`. */
export const portableHashes: HashPrimitives = {
  hash: (digest) => nobleHash(digest).create(),
  hmac: (digest, key) => hmac.create(nobleHash(digest), key),
  hmacOf: (digest, key, parts) => absorbAll(hmac.create(nobleHash(digest), key), parts),
  rehash(digest, value, times) {
    const [fresh, state] = [nobleHash(digest).create(), nobleHash(digest).create()];
    for (let i = 0; i < times; i++) fresh._cloneInto(state).update(value).digestInto(value);
    state.destroy();
  },
};
