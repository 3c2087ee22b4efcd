/**
 * The parts of PACE that `@anycurve/emrtd` builds on. Like `@anycurve/internal`, this promises nothing to users.
 *
 * @module
 */
export * from './apdu.ts';
export { readExplicitInfos, readStandardizedInfos } from './card-access.ts';
export { checkDigit } from './check-digit.ts';
export { type Domain, groupOf, readDomain } from './groups/domain.ts';
export type { AgreementKey, Group } from './groups/group.ts';
export { resolveSuite, type Suite } from './suite.ts';
export * from './symmetric.ts';
