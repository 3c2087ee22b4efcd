import type { Bytes } from '@anycurve/internal/bytes';
import { AsyncOnlyError, InvalidAlgorithmParameterError, InvalidKeyError } from '../base/errors.ts';
import type { PrivateKey, PublicKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { SecureRandom } from './secure-random.ts';

/**
 * What a provider implements behind `Signature`. A signer needs `engineInitSign`, `engineUpdate`, and `engineSign` or
 * its async twin. The facade keeps the calls in order and checks that the key is not destroyed.
 *
 * @example
 * ```ts
 * import { generateKeyPairSync, sign } from 'node:crypto';
 * import { EdECPrivateKey, InvalidKeyError, NamedParameterSpec, type PrivateKey } from '@anycurve/spi';
 * import { Provider, Security, signAsync, SignatureSpi } from '@anycurve/spi';
 *
 * // This stands in for a service with one key.
 * const remote = generateKeyPairSync('ed25519');
 * const signRemotely = async (message: Uint8Array) => sign(null, message, remote.privateKey);
 *
 * class ServiceKey extends EdECPrivateKey {
 *   getParams = () => NamedParameterSpec.ED25519;
 * }
 *
 * class ServiceSignature extends SignatureSpi {
 *   #parts: Uint8Array[] = [];
 *
 *   override engineInitSign(key: PrivateKey) {
 *     if (!(key instanceof ServiceKey)) throw new InvalidKeyError('not the key of the service');
 *     this.#parts = [];
 *   }
 *   engineUpdate = (data: Uint8Array) => void this.#parts.push(new Uint8Array(data));
 *   override engineSignAsync = () => signRemotely(Buffer.concat(this.#parts.splice(0)));
 * }
 *
 * const provider = new Provider('Service');
 * provider.putService({ type: 'Signature', algorithm: 'Ed25519', create: () => new ServiceSignature() });
 * Security.addProvider(provider);
 * console.log((await signAsync(new ServiceKey(), Buffer.from('Hello'))).length); // 64
 * ```
 */
export abstract class SignatureSpi {
  /**
   * Starts an empty message to sign.
   *
   * @throws An `InvalidKeyError`, to pass the key on to the next provider. Unless it is overridden, it always does.
   */
  engineInitSign(_key: PrivateKey, _random: SecureRandom | undefined): void {
    throw new InvalidKeyError('this provider does not sign');
  }

  /**
   * Starts an empty message to verify.
   *
   * @throws An `InvalidKeyError`, to pass the key on to the next provider. Unless it is overridden, it always does.
   */
  engineInitVerify(_key: PublicKey): void {
    throw new InvalidKeyError('this provider does not verify');
  }

  /** Takes more of the message. The caller may reuse `data` afterwards, so hash it or copy it. */
  abstract engineUpdate(data: Uint8Array): void;

  /**
   * Signs the message and starts an empty one.
   *
   * @throws An `AsyncOnlyError`, unless it is overridden.
   */
  engineSign(): Bytes {
    throw new AsyncOnlyError('sign');
  }

  /** The async twin of `engineSign`. It must take the message, and start an empty one, before it first waits. */
  async engineSignAsync(): Promise<Bytes> {
    return this.engineSign();
  }

  /**
   * Checks the message and starts an empty one.
   *
   * @throws A `SignatureError` if the signature is malformed. Unless it is overridden, an `AsyncOnlyError`.
   */
  engineVerify(_signature: Uint8Array): boolean {
    throw new AsyncOnlyError('verify');
  }

  /** The async twin of `engineVerify`. It must take the message, and start an empty one, before it first waits. */
  async engineVerifyAsync(signature: Uint8Array): Promise<boolean> {
    return this.engineVerify(signature);
  }

  /**
   * Takes parameters, before or after an init. They last until others are set.
   *
   * @throws An `InvalidAlgorithmParameterError` for parameters that it does not take, which by default is all but null.
   */
  engineSetParameter(params: AlgorithmParameterSpec | null): void {
    if (params !== null) throw new InvalidAlgorithmParameterError('this signature algorithm takes no parameters');
  }

  /** The parameters that belong in an AlgorithmIdentifier, if any. The facade wraps them in `AlgorithmParameters`. */
  engineGetParameters(): AlgorithmParameterSpec | null {
    return null;
  }
}
