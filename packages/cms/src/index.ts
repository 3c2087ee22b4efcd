/**
 * Signed and encrypted messages (CMS) and time stamps, on any curve.
 *
 * @module
 */

// What all messages share
export type { Attribute } from './syntax/attributes.ts';
export type { CertificateIdentifier } from './syntax/identifier.ts';

// Encrypted messages
export type { MessageFormat } from './container/index.ts';
export type { ContentCipherName } from './enveloped/ciphers/table.ts';
export {
  type DecryptedMessage,
  decryptMessage,
  decryptMessageAsync,
  decryptStream,
  type DecryptStreamOptions,
} from './enveloped/decrypt.ts';
export type { DecryptionResult, DecryptMessageOptions } from './enveloped/decryption.ts';
export { encryptMessage, encryptMessageAsync, encryptStream, type EncryptStreamOptions } from './enveloped/encrypt.ts';
export type { EncryptMessageOptions } from './enveloped/encryption.ts';
export type { RecipientHash } from './enveloped/hashes.ts';
export { type Envelope, readEnvelope, readEnvelopeAsync } from './enveloped/read-envelope.ts';
export type { RecipientInfo } from './enveloped/recipients/slot.ts';
export type {
  CertificateRecipient,
  PasswordRecipient,
  Recipient,
  SharedKeyRecipient,
} from './enveloped/recipients/write.ts';
export type { EnvelopeType } from './enveloped/structure.ts';

// Errors and limits
export { CmsError, type CmsErrorCode } from './errors.ts';
export { CMS_LIMITS } from './limits.ts';
