// `#deferred` on Node, which loads each part when it is first needed.
import { createRequire } from 'node:module';
import { once } from '@anycurve/internal/cache';
import type * as Imported from '../imported.ts';

const load = createRequire(import.meta.url);

export const nobleAes: typeof Imported.nobleAes = once(() => load('@noble/ciphers/aes.js'));
export const nobleGcm: typeof Imported.nobleGcm = once(() => load('@noble/ciphers/aes.js'));
export const nobleChacha: typeof Imported.nobleChacha = once(() => load('@noble/ciphers/chacha.js'));
export const nobleHmac: typeof Imported.nobleHmac = once(() => load('@noble/hashes/hmac.js'));
