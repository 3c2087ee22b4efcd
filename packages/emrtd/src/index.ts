/**
 * Reads and verifies e-passports and identity cards.
 *
 * @module
 */

// Reading a chip
export { type ActiveAuthenticationEvidence, verifyActiveAuthentication } from './chip/active-authentication.ts';
export type { ChipProof, ChipProofMethod } from './chip/proof.ts';
export type { Transmit } from './channel/link.ts';
export type { ReadOptions, ReadProgress } from './read/options.ts';
export { readDocument } from './read/read-document.ts';
export type { AccessProtocol, DocumentReading, UnreadReason } from './read/result.ts';

// Files
export type { DataGroupName, DocumentFiles, FileName } from './files/names.ts';
export type { SecurityInfo, SecurityInfoDetails } from './files/security-infos.ts';
export type { Mrz, MrzCheck, MrzFormat } from './mrz/fields.ts';
export { parseMrz } from './mrz/typed.ts';

// Errors and limits
export { EmrtdError, type EmrtdErrorCode } from './errors.ts';
export { EMRTD_LIMITS } from './limits.ts';
