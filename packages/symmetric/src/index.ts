/**
 * Constant-time AES, ChaCha20-Poly1305 and SHA-2, in WebAssembly that is generated on first use.
 * @module
 */
export type { Aead } from './aead/aead.ts';
export { aesGcm, type GcmOptions } from './aes/gcm.ts';
export { chacha20Poly1305 } from './chacha/aead.ts';

export { type Aes, aes } from './aes/modes.ts';

export type { Hasher, MacKey, Message } from './digests.ts';
export { type HashFunction, sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from './sha2/functions.ts';
export { hmac, hmacKey } from './sha2/hmac.ts';
export { aesCmac } from './aes/cmac.ts';
export { pbkdf1, pbkdf2, pbkdf2Async, type Stretching } from './sha2/passwords.ts';

export type { Backend } from './backend.ts';
export { SymmetricError, type SymmetricErrorCode } from './errors.ts';
export { warmUp } from './warm-up.ts';
export { forbidFallbacks } from '@anycurve/internal/wasm';
