/**
 * A provider for PKCS#11 tokens: keys, signatures and TLS 1.2 secrets that never leave them. For Node only.
 *
 * @module
 */

// From a URI of RFC 7512
export type { GenerateKeyOptions, TokenOptions } from './connect.ts';
export { generateKey } from './generate.ts';
export { type ListOptions, listTokens, type TokenListing } from './list.ts';
export { openCertificates, openKey, openPublicKey, openToken, type TokenKey } from './open.ts';
export type { ObjectType } from './uri/uri.ts';

// An open token
export type { TokenKeyStore } from './key-store.ts';
export { type KeyParameters, type TokenKeyOptions, TokenKeyParameterSpec } from './keys/token-key-spec.ts';
export type { Pkcs11Provider } from './provider.ts';
export type { ObjectInfo } from './token/objects.ts';
export type { TokenInfo } from './token/token-info.ts';

// Errors
export { Pkcs11Error, type Pkcs11ErrorCode, type Pkcs11ErrorOptions } from './errors.ts';
