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

/** Bad input to modular arithmetic. The message never holds a value. */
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
