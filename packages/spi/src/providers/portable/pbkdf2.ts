import { noblePbkdf2 } from '#deferred';
import type { Pbkdf2Primitives } from '../shared/primitives.ts';
import { nobleHash } from './hashes.ts';

/** PBKDF2 by `@noble/hashes`. */
export const portablePbkdf2: Pbkdf2Primitives = {
  pbkdf2: (digest, password, { salt, iterations, length }) =>
    noblePbkdf2().pbkdf2(nobleHash(digest), password, salt, { c: iterations, dkLen: length }),
  pbkdf2Async: (digest, password, { salt, iterations, length }) =>
    noblePbkdf2().pbkdf2Async(nobleHash(digest), password, salt, { c: iterations, dkLen: length }),
};
