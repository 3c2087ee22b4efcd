import { sha3_224, sha3_256, sha3_384, sha3_512 } from '@noble/hashes/sha3.js';
import type { Family } from '../shared/family.ts';

/** SHA-3 by `@noble/hashes`. */
export const portableSha3: Family['hashes'] = {
  'SHA3-224': () => sha3_224,
  'SHA3-256': () => sha3_256,
  'SHA3-384': () => sha3_384,
  'SHA3-512': () => sha3_512,
};
