import { BadPaddingError } from '../base/errors.ts';

/**
 * A sealed message does not open. The code is `OPEN_FAILED` and the message is the same whatever was wrong, and no
 * plaintext has been released.
 */
export class OpenError extends BadPaddingError {
  /** Makes an error whose code is `OPEN_FAILED`. */
  constructor() {
    super('the message does not open: the key or the options are wrong, or the data is damaged', {
      code: 'OPEN_FAILED',
    });
  }
}
