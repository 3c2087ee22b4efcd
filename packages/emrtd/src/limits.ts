import { type LimitCheck, limitCheck } from '@anycurve/internal/limits';
import { EmrtdError } from './errors.ts';

/** The bounds beyond which input is refused with `LIMIT_EXCEEDED`. */
export const EMRTD_LIMITS = {
  /** The bytes of one file of a document. A portrait takes 10 to 100 kB. */
  fileBytes: 2 ** 20,
  /** The bytes of all answers of a chip in one read. Few chips hold more than 200 kB. */
  bytesRead: 2 ** 22,
  /** The exchanges with a chip in one read. A passport takes 100 to 500. */
  exchanges: 20_000,
  /** The data objects that stand side by side in a file or an answer. DG11 has the most, with 14. */
  dataObjects: 256,
  /** The entries of EF.CardAccess, EF.CardSecurity or DG14. Identity cards have about ten. */
  securityInfos: 64,
  /** The signers of one file or master list. Doc 9303 recommends one. */
  signers: 4,
  /** The link certificates that are tried for one path. A CSCA makes one every three to five years. */
  links: 32,
  /** The signatures that are checked for one path. */
  signatureChecks: 64,
  /** The bytes of a master list. One of all states takes 1 MB. */
  masterListBytes: 16 * 2 ** 20,
  /** The certificates of a master list. One of all states has 600. */
  masterListCertificates: 10_000,
  /** The bytes of a download of ICAO's directory. That of all signers takes 80 MB. */
  directoryBytes: 256 * 2 ** 20,
  /** The certificates, CRLs and master lists in such a download. That of all signers has 30,000. */
  directoryValues: 200_000,
} as const;

/** Refuses a size or a count above its limit. */
export const checkLimit: LimitCheck = /* @__PURE__ */ limitCheck(
  (message) => new EmrtdError('LIMIT_EXCEEDED', message),
);
