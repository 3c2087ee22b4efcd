import { nobleMd5, nobleSha1 } from '#deferred';
import type { Family } from '../shared/family.ts';

/** MD5 by `@noble/hashes`. */
export const portableMd5: Family['hashes'] = { MD5: () => nobleMd5().md5 };

/** SHA-1 by `@noble/hashes`. */
export const portableSha1: Family['hashes'] = { 'SHA-1': () => nobleSha1().sha1 };
