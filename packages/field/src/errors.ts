/** The stable codes of {@link FieldError}. */
export type FieldErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INVALID_MODULUS'
  | 'MODULUS_TOO_LARGE'
  | 'NOT_PRIME'
  | 'OUT_OF_RANGE'
  | 'WRONG_LENGTH'
  | 'WRONG_MODULUS'
  | 'DESTROYED'
  | 'BACKEND_UNAVAILABLE'
  | 'OUT_OF_SCRATCH';

/**
 * Bad input to modular arithmetic. The message never holds a value.
 *
 * - `INVALID_ARGUMENT`: an argument is of the wrong type.
 * - `INVALID_MODULUS`, `MODULUS_TOO_LARGE`, `NOT_PRIME`: the modulus is even or below 3, too long, or composite.
 * - `OUT_OF_RANGE`, `WRONG_LENGTH`: a number is negative or too large, or its bytes are too few or too many.
 * - `WRONG_MODULUS`: an element comes from another field, ring or back end.
 * - `DESTROYED`: an element has been wiped, or a ring destroyed.
 * - `BACKEND_UNAVAILABLE`: the back end does not exist, or WebAssembly is insisted on and cannot be compiled.
 * - `OUT_OF_SCRATCH`: a formula or a job of a machine needs more than the working memory holds.
 */
export class FieldError extends Error {
  /** The name of the class. */
  override readonly name = 'FieldError';
  /** What went wrong, for programs. */
  readonly code: FieldErrorCode;

  /** Makes an error with a code and a message for people. */
  constructor(code: FieldErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
