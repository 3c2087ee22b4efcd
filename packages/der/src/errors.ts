/** What was wrong with the input of a reader, or with the value given to the writer. */
export type DerErrorCode =
  | 'DER_TRUNCATED'
  | 'DER_TRAILING_DATA'
  | 'DER_UNEXPECTED_TAG'
  | 'DER_NOT_CANONICAL'
  | 'DER_INVALID_VALUE'
  | 'DER_LIMIT_EXCEEDED';

/** Bytes that are not the DER that was expected, or a value that DER cannot hold. */
export class DerError extends Error {
  /** The name of the class. */
  override readonly name = 'DerError';
  /** The kind of fault. Codes are stable; messages are not. */
  readonly code: DerErrorCode;

  /** Makes an error. The message must not quote the input, which may be a private key. */
  constructor(code: DerErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}
