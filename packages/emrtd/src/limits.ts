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
} as const;

/** Refuses a count that is over its limit. `what` is the plural of the thing that is counted. */
export function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit) throw new EmrtdError('LIMIT_EXCEEDED', `there are more than ${limit} ${what}`);
}
