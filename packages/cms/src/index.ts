/**
 * Signed and encrypted messages (CMS) and time stamps, on any curve.
 *
 * @module
 */

// What all messages share
export type { Attribute } from './syntax/attributes.ts';
export type { CertificateIdentifier } from './syntax/identifier.ts';

// Errors and limits
export { CmsError, type CmsErrorCode } from './errors.ts';
export { CMS_LIMITS } from './limits.ts';
