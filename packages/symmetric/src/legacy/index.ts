/**
 * Broken ciphers, for old files and old chips only. They are plain JavaScript, and slow: each lookup by a secret reads
 * its whole table.
 * @module
 */
export { decryptDesCbc, encryptDesCbc } from './des.ts';
export { decryptRc2Cbc } from './rc2.ts';
export { decryptRc4 } from './rc4.ts';
