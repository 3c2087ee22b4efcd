/** What was wrong with the input of a reader, or with the value given to the writer. */
export type DerErrorCode =
  | 'DER_TRUNCATED'
  | 'DER_TRAILING_DATA'
  | 'DER_UNEXPECTED_TAG'
  | 'DER_NOT_CANONICAL'
  | 'DER_INVALID_VALUE'
  | 'DER_LIMIT_EXCEEDED';

/**
 * Bytes that are not the DER that was expected, or a value that DER cannot hold.
 *
 * - `DER_TRUNCATED`: the data ends inside an element, or where one was expected.
 * - `DER_TRAILING_DATA`: something is left after the last expected element.
 * - `DER_UNEXPECTED_TAG`: the next element is of another type.
 * - `DER_NOT_CANONICAL`: a tag, a length or a value is not written in the one way that DER allows.
 * - `DER_INVALID_VALUE`: the contents are no value of their type, or an argument is of the wrong type.
 * - `DER_LIMIT_EXCEEDED`: the input is beyond one of the bounds in `DER_LIMITS`.
 */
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
