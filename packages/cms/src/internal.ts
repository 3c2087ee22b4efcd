/**
 * What `@anycurve/emrtd` needs to check one signature by the same rules. It promises nothing to users.
 *
 * @module
 */
export { checkCoverage } from './checks/coverage.ts';
export { Content } from './signed/content.ts';
export { carriedCertificates } from './signed/signed-data.ts';
export { singleValue } from './syntax/attributes.ts';
export { describeIdentifier, identifies } from './syntax/identifier.ts';
