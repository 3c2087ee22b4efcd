/**
 * What the packages above this one and the CLI need, so that they sign and check by the same rules.
 * It promises nothing to users.
 *
 * @module
 */
export { verificationCost } from './certificates/key-cost.ts';
export type { EditedStore } from './editing/editor.ts';
export { StoreFile } from './editing/store-file.ts';
export { readExtensions } from './extensions/extensions.ts';
export { REASON_FLAGS } from './extensions/revocation.ts';
export { equalGeneralNames, readGeneralName } from './names/general-name.ts';
export { legacyKeyFault, legacySignatureFault } from './path/legacy.ts';
export { nameConstraintFault } from './path/name-constraints.ts';
export { oncePer } from './path/once.ts';
export { SharedSearches } from './path/shared-searches.ts';
export { CHAIN_RULES } from './path/verify-chain.ts';
export { assertSupported, readSignatureAlgorithm, signatureOid } from './signing/algorithm.ts';
export { checkSigningKey, chooseAlgorithm, SIGNING_RULES } from './signing/sign.ts';
export { signatureFault } from './signing/verify.ts';
