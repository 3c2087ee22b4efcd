import type { Bytes } from '@anycurve/internal/bytes';
import { AsyncOnlyError } from '../base/errors.ts';
import type { SecretKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';

/** What a provider implements behind `Mac`. */
export abstract class MacSpi {
  /** The length of a tag in bytes. */
  abstract engineGetMacLength(): number;

  /** Starts an empty message. Throws an `InvalidKeyError` to pass the key on to the next provider. */
  abstract engineInit(key: SecretKey, params: AlgorithmParameterSpec | null): void;

  /** Takes more of the message. The caller may reuse `data` afterwards. */
  abstract engineUpdate(data: Uint8Array): void;

  /** Starts an empty message under the same key. */
  abstract engineReset(): void;

  /** Returns the tag and starts an empty message under the same key. */
  engineDoFinal(): Bytes {
    throw new AsyncOnlyError('doFinal');
  }

  /** The async twin of `engineDoFinal`. */
  async engineDoFinalAsync(): Promise<Bytes> {
    return this.engineDoFinal();
  }
}
