import type { Bytes } from '@anycurve/internal/bytes';
import { copyBytes, requireInteger } from '../base/bytes.ts';

/**
 * The context string of an ML-DSA signature (FIPS 204 §5.2). A signature is good only under the context that it was
 * made with, so one key can serve several purposes. Without this spec the context is empty.
 *
 * @example
 * ```ts
 * import { generateKeyPair, MLDSAParameterSpec, Signature } from '@anycurve/spi';
 *
 * const signature = Signature.getInstance('ML-DSA');
 * signature.setParameter(new MLDSAParameterSpec(new TextEncoder().encode('invoices')));
 * signature.initSign(generateKeyPair('ML-DSA-65').privateKey);
 * signature.update(new TextEncoder().encode('Hello'));
 * console.log(signature.sign().length); // 3309
 * ```
 */
export class MLDSAParameterSpec {
  readonly #context: Uint8Array;

  /**
   * Copies the context, which holds at most 255 bytes.
   *
   * @throws An `IllegalArgumentError` if it is longer, or is not bytes.
   */
  constructor(context: Uint8Array) {
    this.#context = copyBytes(context, 'the context');
    requireInteger(this.#context.length, 'the length of an ML-DSA context', 0, 255);
  }

  /** A copy of the context. */
  getContext(): Bytes {
    return this.#context.slice();
  }
}
