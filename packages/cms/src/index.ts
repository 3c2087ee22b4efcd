/**
 * Signed and encrypted messages (CMS) and time stamps, on any curve.
 *
 * @module
 */

// Signed messages
export type { TrustOptions } from './checks/demands.ts';
export type { ContentDigest } from './signed/content.ts';
export { SignedData } from './signed/signed-data.ts';
export type { SignerInfo } from './signed/signer-info.ts';
export {
  addSigner,
  addSignerAsync,
  type AddSignerOptions,
  addTimestamps,
  countersign,
  countersignAsync,
  type CountersignOptions,
} from './signing/amend.ts';
export { createSignedData, createSignedDataAsync, type SignedDataOptions } from './signing/create.ts';
export type { Signer } from './signing/signer.ts';
export { createSignedDataStream, type SignedStreamOptions } from './signing/stream.ts';
export {
  type RefusedSigner,
  SignerError,
  type SignerResult,
  type ValidSigner,
  type VerifiedMessage,
} from './verification/results.ts';
export { verifySignedDataStream, type VerifyStreamOptions } from './verification/stream.ts';
export { type SignerTrustOptions, verifySignedData, type VerifySignedOptions } from './verification/verify.ts';

// Time stamps
export {
  createTimestampResponse,
  createTimestampResponseAsync,
  type TimestampResponseOptions,
} from './signing/authority.ts';
export {
  httpAuthority,
  type HttpAuthorityOptions,
  requestTimestamp,
  type TimestampAuthority,
} from './timestamp/client.ts';
export { createTimestampRequest, TimestampRequest, type TimestampRequestOptions } from './timestamp/request.ts';
export { Timestamp } from './timestamp/timestamp.ts';
export { type VerifiedTimestamp, verifyTimestamp, type VerifyTimestampOptions } from './timestamp/verify.ts';

// What all messages share
export type { ByteSource, ByteStream } from './container/index.ts';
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
