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

// Verifying
export type { MasterList, MasterListOptions } from './trust/master-list.ts';
export { type LoadResult, TrustStore } from './trust/store.ts';
export {
  type Check,
  type CheckName,
  type Verdict,
  VerificationError,
  type VerifiedDocument,
  type Warning,
  type WarningCode,
} from './verify/verdict.ts';
export { type DocumentEvidence, verifyDocument, type VerifyDocumentOptions } from './verify/verify-document.ts';

// Files
export type { CommonData, DocumentDetails, PersonalDetails } from './files/details.ts';
export { type DocumentContents, parseDocument } from './files/document.ts';
export { identifyFile } from './files/identify.ts';
export type { DocumentImage, ImageType, Portrait } from './files/images.ts';
export type { DataGroupName, DocumentFiles, FileName } from './files/names.ts';
export type { SecurityInfo, SecurityInfoDetails } from './files/security-infos.ts';
export type { SecurityObject } from './files/security-object.ts';
export type { Mrz, MrzCheck, MrzFormat } from './mrz/fields.ts';
export { parseMrz } from './mrz/input.ts';

// Errors and limits
export { EmrtdError, type EmrtdErrorCode } from './errors.ts';
export { EMRTD_LIMITS } from './limits.ts';
