import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import type { Family } from '../shared/family.ts';

/** SHA-2 by `@noble/hashes`. */
export const portableSha2: Family['hashes'] = {
  'SHA-224': () => sha224,
  'SHA-256': () => sha256,
  'SHA-384': () => sha384,
  'SHA-512': () => sha512,
  'SHA-512/224': () => sha512_224,
  'SHA-512/256': () => sha512_256,
};
