// `#deferred`, for bundlers and for runtimes other than Node: the fallbacks.
// On Node, node/required.ts stands in for this file.
import { cbc, ctr, ecb, gcm } from '@noble/ciphers/aes.js';
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { hmac } from '@noble/hashes/hmac.js';

export const nobleAes = () => ({ cbc, ctr, ecb });
export const nobleGcm = () => ({ gcm });
export const nobleChacha = () => ({ chacha20poly1305 });
export const nobleHmac = () => ({ hmac });
