import { BadPaddingError, IllegalBlockSizeError } from '@anycurve/spi';

/** Tells whether a cipher has refused its input: the key is wrong, or the data was changed. */
export function isBadCiphertext(error: unknown): boolean {
  return error instanceof BadPaddingError || error instanceof IllegalBlockSizeError;
}

/** Gives the result of a decryption, or `undefined` if it fails. No cause is kept, so none can be shown. */
export function unlessBadCiphertext<Result>(decrypt: () => Result): Result | undefined {
  try {
    return decrypt();
  } catch (error) {
    if (isBadCiphertext(error)) return undefined;
    throw error;
  }
}
