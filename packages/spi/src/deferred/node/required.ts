// `#deferred` on Node, which loads each part when it is first needed. A part must share no state with the rest, since
// a loader such as tsx gives `require` a copy of its own.
import { createRequire } from 'node:module';
import { once } from '@anycurve/internal/cache';
import type * as Imported from '../imported.ts';

const load = createRequire(import.meta.url);

export const oldCiphers: typeof Imported.oldCiphers = once(() => load('@anycurve/symmetric/legacy'));
export const nobleHmac: typeof Imported.nobleHmac = once(() => load('@noble/hashes/hmac.js'));
export const nobleMd5: typeof Imported.nobleMd5 = once(() => load('@noble/hashes/legacy.js'));
export const nobleSha1: typeof Imported.nobleSha1 = once(() => load('@noble/hashes/legacy.js'));
export const noblePbkdf2: typeof Imported.noblePbkdf2 = once(() => load('@noble/hashes/pbkdf2.js'));
export const nobleScrypt: typeof Imported.nobleScrypt = once(() => load('@noble/hashes/scrypt.js'));
export const nobleMlDsa: typeof Imported.nobleMlDsa = once(() => load('@noble/post-quantum/ml-dsa.js'));
export const nobleMlKem: typeof Imported.nobleMlKem = once(() => load('@noble/post-quantum/ml-kem.js'));
