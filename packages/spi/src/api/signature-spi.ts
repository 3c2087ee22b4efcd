import type { Bytes } from '@anycurve/internal/bytes';
import { AsyncOnlyError, InvalidAlgorithmParameterError, InvalidKeyError } from '../base/errors.ts';
import type { PrivateKey, PublicKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { SecureRandom } from './secure-random.ts';

/**
 * What a provider implements behind `Signature`. A signer needs `engineInitSign`, `engineUpdate`, and `engineSign` or
 * its async twin. The facade keeps the calls in order and checks that the key is not destroyed.
 */
export abstract class SignatureSpi {
  /** Starts an empty message to sign. Throws an `InvalidKeyError` to pass the key on to the next provider. */
  engineInitSign(_key: PrivateKey, _random: SecureRandom | undefined): void {
    throw new InvalidKeyError('this provider does not sign');
  }

  /** Starts an empty message to verify. Throws an `InvalidKeyError` to pass the key on to the next provider. */
  engineInitVerify(_key: PublicKey): void {
    throw new InvalidKeyError('this provider does not verify');
  }

  /** Takes more of the message. The caller may reuse `data` afterwards, so hash it or copy it. */
  abstract engineUpdate(data: Uint8Array): void;

  /** Signs the message and starts an empty one. */
  engineSign(): Bytes {
    throw new AsyncOnlyError('sign');
  }

  /** The async twin of `engineSign`. It must take the message, and start an empty one, before it first waits. */
  async engineSignAsync(): Promise<Bytes> {
    return this.engineSign();
  }

  /** Checks the message and starts an empty one. Throws a `SignatureError` if the signature is malformed. */
  engineVerify(_signature: Uint8Array): boolean {
    throw new AsyncOnlyError('verify');
  }

  /** The async twin of `engineVerify`. It must take the message, and start an empty one, before it first waits. */
  async engineVerifyAsync(signature: Uint8Array): Promise<boolean> {
    return this.engineVerify(signature);
  }

  /** Takes parameters, before or after an init. They last until others are set. */
  engineSetParameter(params: AlgorithmParameterSpec | null): void {
    if (params !== null) throw new InvalidAlgorithmParameterError('this signature algorithm takes no parameters');
  }

  /** The parameters that belong in an AlgorithmIdentifier, if any. The facade wraps them in `AlgorithmParameters`. */
  engineGetParameters(): AlgorithmParameterSpec | null {
    return null;
  }
}
