/**
 * Certificates, requests, CRLs and OCSP; path validation; key stores; and the file formats that carry them.
 *
 * @module
 */

// The constants of the last line shadow the classes of the first two. That line is left out of the published
// declarations, so that an editor shows the classes themselves, with their comments.
export * from './certificates/classes.ts';
export * from './ocsp/classes.ts';
// @internal
export { Certificate, CertificateRequest, Crl, OcspRequest, OcspResponse } from './full-classes.ts';

// What is signed
export type { CrlEntry } from './certificates/crl-entries.ts';
export type { RequestAttribute } from './certificates/request.ts';
export type { SignatureAlgorithm, SignatureScheme } from './signing/algorithm.ts';
export type { Signed, VerifyOptions } from './signing/signed.ts';

// OCSP
export type { OcspCertificateId } from './ocsp/certificate-id.ts';
export type { OcspQuestion } from './ocsp/request.ts';
export type { OcspAnswer, OcspResponderId, OcspResponseStatus } from './ocsp/response.ts';

// Names
export type { NameAttribute } from './names/attribute.ts';
export { formatGeneralName, type GeneralName, type UnreadableName } from './names/general-name.ts';
export { Name } from './names/name.ts';

// Extensions
export type {
  Extension,
  ExtensionName,
  ExtensionsInit,
  ExtensionValues,
  RawExtension,
} from './extensions/extensions.ts';
export type { AccessDescription, AuthorityKeyIdentifier, NameConstraints } from './extensions/identity.ts';
export type { CertificatePolicy, PolicyConstraints, PolicyMapping, PolicyQualifier } from './extensions/policies.ts';
export type {
  DistributionPoint,
  DistributionPointName,
  IssuingDistributionPoint,
  RevocationReason,
} from './extensions/revocation.ts';
export type { BasicConstraints, KeyUsage, PrivateKeyUsagePeriod, Purpose } from './extensions/usage.ts';

// Issuing
export { type CertificateInit, createCertificate, createCertificateAsync } from './issuing/create-certificate.ts';
export { createCrl, createCrlAsync, type CrlEntryInit, type CrlInit } from './issuing/create-crl.ts';
export {
  type CertificateRequestInit,
  createCertificateRequest,
  createCertificateRequestAsync,
} from './issuing/create-request.ts';
export { createOcspRequest, type OcspRequestInit } from './issuing/create-ocsp-request.ts';
export {
  createOcspRefusal,
  createOcspResponse,
  createOcspResponseAsync,
  type OcspAnswerInit,
  type OcspResponseInit,
} from './issuing/create-ocsp-response.ts';
export { caExtensions, type CaProfile, endEntityExtensions, type EndEntityProfile } from './issuing/profiles.ts';
export type { SigningOptions } from './signing/sign.ts';

// Path validation
export { hasCostlyKey } from './certificates/key-cost.ts';
export { ChainError } from './path/chain-error.ts';
export type { PolicyOptions } from './path/policies.ts';
export { CertificatePool } from './path/pool.ts';
export type { StatusRequirement } from './path/search-state.ts';
export { type CertificatePath, type VerifiedPath, verifyChain, type VerifyChainOptions } from './path/verify-chain.ts';
export { verifyOcspResponse, type VerifyOcspOptions } from './path/verify-ocsp.ts';

// Validation that fetches what it lacks
export { FetchCache, type FetchCacheOptions } from './fetching/cache.ts';
export type { FetchLimits, FetchOptions, VerifyChainAsyncOptions } from './fetching/options.ts';
export { verifyChainAsync } from './fetching/verify-chain-async.ts';

// Files and key stores
export { type EncryptOptions, encryptPrivateKey, encryptPrivateKeys } from './encryption/encrypt.ts';
export type { PasswordOptions } from './encryption/passwords.ts';
export type { FileContents } from './formats/blocks.ts';
export type { FileFormat } from './formats/identify.ts';
export type { Item, ItemContent, ItemOrigin, ItemType } from './files/items.ts';
export type { JwkObject, KeySource, NodeKeyObject } from './files/key-sources.ts';
export { encodePem } from './formats/pem.ts';
export { readItems, readItemsAsync } from './files/read-items.ts';
export type { AsyncReadOptions, ReadOptions } from './files/read-options.ts';
export { readCertificates, readPrivateKey, readPublicKey, readRoots } from './files/shortcuts.ts';
export type { SkippedItem, SkipOptions } from './formats/skipped.ts';
export { toPem } from './files/to-pem.ts';
export type { KeyLimitOptions } from './keys/budget.ts';
export type { KeyOptions } from './keys/decode.ts';
export { KeyStore, type LoadOptions, type StoreOptions } from './stores/key-store.ts';
export type { KeyStoreFormat } from './stores/load.ts';

// Errors and limits
export {
  type ChainErrorCode,
  type FormatErrorCode,
  PasswordError,
  type PasswordErrorCode,
  X509Error,
  type X509ErrorCode,
} from './errors.ts';
export { X509_LIMITS } from './limits.ts';
