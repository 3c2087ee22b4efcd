/** The stable codes of {@link SymmetricError}. */
export type SymmetricErrorCode = 'INVALID_ARGUMENT' | 'WRONG_LENGTH' | 'BAD_TAG' | 'DESTROYED' | 'BACKEND_UNAVAILABLE';

/** Bad input to a cipher or a hash, or a message that is not authentic. The message never holds a secret. */
export class SymmetricError extends Error {
  /** The name of the class. */
  override readonly name = 'SymmetricError';
  /** What went wrong, for programs. */
  readonly code: SymmetricErrorCode;

  /** Makes an error with a code and a message for people. */
  constructor(code: SymmetricErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
