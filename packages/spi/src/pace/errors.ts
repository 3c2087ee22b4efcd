import { SecurityError } from '../base/errors.ts';

/** Why a run of PACE ended without session keys. */
export type PaceErrorCode =
  'PACE_WRONG_PASSWORD' | 'PACE_PASSWORD_UNUSABLE' | 'PACE_UNSUPPORTED' | 'PACE_BAD_MESSAGE' | 'PACE_REFUSED';

/**
 * A run of PACE that failed, or settings with which none can start. Its code is one of these:
 *
 * - `PACE_WRONG_PASSWORD`: the two sides have different passwords.
 * - `PACE_PASSWORD_UNUSABLE`: the chip says that the password is blocked, suspended or deactivated.
 * - `PACE_UNSUPPORTED`: the protocol, the group or the kind of password is not available.
 * - `PACE_BAD_MESSAGE`: a message was malformed or out of order, or held an invalid public key.
 * - `PACE_REFUSED`: the chip answered with some other status word.
 */
export class PaceError extends SecurityError {
  /** The kind of failure. */
  declare readonly code: PaceErrorCode;
  /** The status word with which the chip ended the run, if it did. */
  readonly status: number | undefined;

  /** Makes an error. */
  constructor(code: PaceErrorCode, message: string, options: ErrorOptions & { status?: number } = {}) {
    super(code, message, options);
    this.status = options.status;
  }
}

/** The error for a message from the other side that is not what the protocol calls for. */
export class BadMessageError extends PaceError {
  /** Makes an error whose code is `PACE_BAD_MESSAGE`. */
  constructor(message: string, options?: ErrorOptions) {
    super('PACE_BAD_MESSAGE', message, options);
  }
}
