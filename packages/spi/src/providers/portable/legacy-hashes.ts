import { md5, sha1 } from '@noble/hashes/legacy.js';
import type { Family } from '../shared/family.ts';

/** MD5 by `@noble/hashes`. */
export const portableMd5: Family['hashes'] = { MD5: () => md5 };

/** SHA-1 by `@noble/hashes`. */
export const portableSha1: Family['hashes'] = { 'SHA-1': () => sha1 };
