/**
 * A provider for PKCS#11 tokens: keys, signatures and TLS 1.2 secrets that never leave them. For Node only.
 *
 * @module
 */

// From a URI of RFC 7512
export type { GenerateKeyOptions, TokenOptions } from './api/connect.ts';
export { generateKey } from './api/generate.ts';
export { type ListOptions, listTokens, type TokenListing } from './api/list.ts';
export { openCertificates, openKey, openPublicKey, openToken, type TokenKey } from './api/open.ts';
export type { ObjectType } from './uri/uri.ts';

// An open token
export type { TokenKeyStore } from './store/key-store.ts';
export { type KeyParameters, type TokenKeyOptions, TokenKeyParameterSpec } from './keys/token-key-spec.ts';
export type { Pkcs11Provider } from './api/provider.ts';
export type { ObjectInfo } from './store/objects.ts';
export type { TokenInfo } from './token/token-info.ts';

// Errors
export { Pkcs11Error, type Pkcs11ErrorCode, type Pkcs11ErrorOptions } from './errors.ts';
