/**
 * What `@anycurve/emrtd` and `@anycurve/jar` need to check signatures by the same rules, and the command needs to show
 * them. It promises nothing to users.
 *
 * @module
 */
export { checkCoverage } from './checks/coverage.ts';
export { Content } from './signed/content.ts';
export { carriedCertificates } from './signed/signed-data.ts';
export { singleValue } from './syntax/attributes.ts';
export { describeIdentifier, identifies } from './syntax/identifier.ts';
export { readSignerClaims, type SignerClaims } from './verification/claims.ts';
export { SIGNER_TRUST_RULES } from './verification/verify.ts';
