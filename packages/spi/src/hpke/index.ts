/**
 * Hybrid public key encryption (RFC 9180), with the private key in any provider. It includes the algorithms that it needs.
 *
 * @module
 */
export type { HpkeContext, HpkeRecipient, HpkeSender } from './contexts.ts';
export { deriveKeyPair } from './derive.ts';
export { OpenError } from './errors.ts';
export type { HpkeKdf } from './kdf.ts';
export type { HpkeAead, HpkeOptions, HpkeRecipientOptions, HpkeSenderOptions } from './options.ts';
export { setupRecipient, setupRecipientAsync, setupSender, setupSenderAsync } from './setup.ts';
export { open, openAsync, type OpenOptions, seal, sealAsync, type SealOptions } from './single-shot.ts';
