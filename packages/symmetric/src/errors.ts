/** The stable codes of {@link SymmetricError}. */
export type SymmetricErrorCode = 'INVALID_ARGUMENT' | 'WRONG_LENGTH' | 'BAD_TAG' | 'DESTROYED' | 'BACKEND_UNAVAILABLE';

/**
 * Bad input to a cipher or a hash, or a message that is not authentic. The message never holds a secret.
 *
 * - `BAD_TAG`: a sealed message was changed, or belongs to another key, nonce or associated data.
 * - `WRONG_LENGTH`: a key, a nonce, an IV, an input or an output has a length that the cipher does not take.
 * - `INVALID_ARGUMENT`: an argument is of the wrong type, a number is out of range, or an option is unknown.
 * - `DESTROYED`: the key or the hasher has been destroyed.
 * - `BACKEND_UNAVAILABLE`: WebAssembly cannot be compiled, and `forbidFallbacks` has been called.
 */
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
