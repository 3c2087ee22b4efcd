import type { Certificate } from '@anycurve/x509';
import { EmrtdError, type EmrtdErrorCode } from '../errors.ts';
import type { DocumentContents } from '../files/document.ts';
import type { DataGroupName } from '../files/names.ts';

/**
 * What a check is about. `signature` is that of EF.SOD. `signer` is the path from its signer to a trusted CSCA, and
 * `validity`, `revocation` and `country` are about that signer too. A data group's check is that of its hash.
 */
export type CheckName =
  | 'signature'
  | 'signer'
  | 'validity'
  | 'revocation'
  | 'country'
  | DataGroupName
  | 'EF.CardSecurity'
  | 'EF.CardAccess'
  | 'chip';

/** One check, and what came of it. */
export interface Check {
  /** What it is about. */
  readonly name: CheckName;
  /** What came of it. */
  readonly status: 'passed' | 'failed' | 'not-checked';
  /** The reason, if it failed. */
  readonly code?: EmrtdErrorCode;
  /** The same in words, which hold nothing about the holder. */
  readonly message: string;
}

/** What a warning is about. */
export type WarningCode =
  | 'WEAK_ALGORITHM'
  | 'UNANCHORED_LIST'
  | 'DOCUMENT_EXPIRED'
  | 'DOCUMENT_TYPE'
  | 'WRONG_CHECK_DIGIT'
  | 'UNREADABLE_FILE'
  | 'COM_DIFFERS'
  | 'PACE_HIDDEN';

/** Something that real documents have, and so is no reason to refuse one, but that you may want to act on. */
export interface Warning {
  /** What it is about. */
  readonly code: WarningCode;
  /** The same in words, which hold nothing about the holder. */
  readonly message: string;
}

/** What is known about a document, and what is not. */
export interface Verdict {
  /** `authentic` if a trusted CSCA's signer has signed every data group that was given. A copy is authentic too. */
  readonly data: 'authentic' | 'refused';
  /** `genuine` if the data is authentic, and the chip has shown that it holds a private key that the data names. */
  readonly chip: 'genuine' | 'refused' | 'not-checked';
  /** Every check: those that passed, those that failed and those that could not be made. */
  readonly checks: readonly Check[];
  /** What else is worth knowing. */
  readonly warnings: readonly Warning[];
  /** The certificate that signed EF.SOD, if it was found. It can be trusted only if `path` has it. */
  readonly signer: Certificate | undefined;
  /** The signer, any link certificates, and the trusted CSCA. It is empty if there is no such path. */
  readonly path: readonly Certificate[];
}

/** The verdict on a document that was accepted. */
export interface VerifiedDocument extends Verdict {
  /** It always is. */
  readonly data: 'authentic';
  /** Files alone cannot tell a chip from its copy: for them it is `not-checked`. */
  readonly chip: 'genuine' | 'not-checked';
  /** What the signed files say. EF.COM and EF.CardAccess are not among them. */
  readonly contents: DocumentContents;
}

/**
 * `verifyDocument` refused a document. The code and the message are those of the first check that stood in the way.
 * The code is `EXPIRED` or `NOT_YET_VALID` only if no other check failed.
 */
export class VerificationError extends EmrtdError {
  /** The name of the class. */
  override readonly name: string = 'VerificationError';
  /** All checks, since one that fails does not stop the others. */
  readonly verdict: Verdict;

  /** Makes an error. */
  constructor(code: EmrtdErrorCode, message: string, verdict: Verdict) {
    super(code, message);
    // Not enumerable, so that a logged error is not buried under the bytes of certificates.
    this.verdict = verdict;
    Object.defineProperty(this, 'verdict', { enumerable: false });
  }
}
