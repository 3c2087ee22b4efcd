import { byteRange, inputRange } from '../base/bytes.ts';
import { SignatureError } from '../base/errors.ts';
import { optionalRandom } from '../base/random.ts';
import { type Key, PrivateKey, PublicKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { AlgorithmParameters } from './algorithm-parameters.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import type { SecureRandom } from './secure-random.ts';
import type { SignatureSpi } from './signature-spi.ts';

/**
 * Signs or verifies: `initSign` or `initVerify`, any number of `update`s, then `sign` or `verify`. For a message that
 * is all in memory, the functions {@link signAsync} and {@link verifyAsync}, and their plain twins, do it in one call.
 *
 * @example
 * ```ts
 * import { generateKeyPair, Signature } from '@anycurve/spi';
 *
 * const { publicKey, privateKey } = generateKeyPair('brainpoolP256r1');
 * const message = new TextEncoder().encode('Hello');
 *
 * const signature = Signature.getInstance('SHA256withECDSA');
 * signature.initSign(privateKey);
 * signature.update(message);
 * const signed = signature.sign();
 *
 * signature.initVerify(publicKey);
 * signature.update(message);
 * console.log(signature.verify(signed)); // true
 * ```
 */
export class Signature extends Facade {
  readonly #choice: EngineChoice<'Signature'>;
  #key: Key | undefined;
  #params: AlgorithmParameterSpec | null | undefined;

  private constructor(choice: EngineChoice<'Signature'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `SHA256withECDSA`, `Ed25519` or `RSASSA-PSS`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): Signature {
    return new Signature(new EngineChoice('Signature', algorithm, provider));
  }

  /**
   * Starts a message to sign, and chooses the provider.
   *
   * @throws An `InvalidKeyError` if no provider takes the key, or it does not suit the parameters that were set; an
   * `IllegalStateError` if it has been destroyed; an `IllegalArgumentError` if `random` is no `SecureRandom`.
   */
  initSign(key: PrivateKey, random?: SecureRandom): void {
    this.#key = undefined;
    this.#start(requireKey(key, PrivateKey, 'a private key'), (engine) =>
      engine.engineInitSign(key, optionalRandom(random)),
    );
  }

  /**
   * Starts a message to verify, and chooses the provider.
   *
   * @throws An `InvalidKeyError` if no provider takes the key, or it does not suit the parameters that were set.
   */
  initVerify(key: PublicKey): void {
    this.#key = undefined;
    this.#start(requireKey(key, PublicKey, 'a public key'), (engine) => engine.engineInitVerify(key));
  }

  /**
   * Sets parameters, before or after an init. They last until others are set.
   *
   * @throws An `InvalidAlgorithmParameterError` if they do not suit the algorithm or the key. In the middle of a
   * message, ML-DSA throws that too, and RSASSA-PSS a `ProviderError`, as in Java.
   */
  setParameter(params: AlgorithmParameterSpec | null): void {
    if (this.#key === undefined) {
      this.#choice.chooseAfresh(undefined, (engine) => engine.engineSetParameter(params ?? null));
    } else {
      this.#choice.engine.engineSetParameter(params ?? null);
    }
    this.#params = params ?? null;
  }

  /**
   * The parameters that belong in an AlgorithmIdentifier: null for ECDSA, and for RSASSA-PSS until they are set.
   *
   * @throws A `NoSuchAlgorithmError` if there are parameters, but no provider has `AlgorithmParameters` for them.
   */
  getParameters(): AlgorithmParameters | null {
    const spec = this.#choice.engine.engineGetParameters();
    if (spec === null) return null;
    const parameters = AlgorithmParameters.getInstance(this.getAlgorithm());
    parameters.init(spec);
    return parameters;
  }

  /**
   * Adds a byte, an array or a part of an array to the message.
   *
   * @throws A `SignatureError`: `SIGNATURE_NOT_INITIALIZED` before an init, or `PARAMETERS_REQUIRED` for RSASSA-PSS
   * without parameters. An `IllegalStateError` if the key has been destroyed; an `IllegalArgumentError` if the input is
   * not bytes, or the offset or length lies outside it.
   */
  update(data: Uint8Array | number, offset?: number, length?: number): void {
    this.#engineFor(this.#key !== undefined, 'initSign or initVerify').engineUpdate(inputRange(data, offset, length));
  }

  /**
   * Signs the message, and starts an empty one under the same key.
   *
   * @throws A `SignatureError`: `SIGNATURE_NOT_INITIALIZED` before `initSign`, `PARAMETERS_REQUIRED` for RSASSA-PSS
   * without parameters, or `SIGNATURE` if the data is too long for `NONEwithRSA`. An `IllegalStateError` if the key has
   * been destroyed; an `AsyncOnlyError` if the provider has only the async twin; a `ProviderError` if the provider
   * fails.
   */
  sign(): Uint8Array<ArrayBuffer>;
  /**
   * Writes the signature to a part of `output` and returns its length. If it does not fit, it is lost.
   *
   * @throws A `SignatureError` if the signature does not fit; an `IllegalArgumentError` if the part lies outside
   * `output`; and what {@link Signature.sign} throws.
   */
  sign(output: Uint8Array, offset: number, length: number): number;
  sign(output?: Uint8Array, offset?: number, length?: number): Uint8Array<ArrayBuffer> | number {
    if (output === undefined) return this.#signer().engineSign();
    const room = byteRange(output, 'the output', offset, length);
    const signature = this.#signer().engineSign();
    if (signature.length > room.length) {
      throw new SignatureError(`the signature has ${signature.length} bytes, but there is room for ${room.length}`);
    }
    room.set(signature);
    return signature.length;
  }

  /**
   * The async twin of `sign`.
   *
   * @throws What {@link Signature.sign} throws.
   */
  async signAsync(): Promise<Uint8Array<ArrayBuffer>> {
    return this.#signer().engineSignAsync();
  }

  /**
   * Says whether the signature is good, and starts an empty message under the same key.
   *
   * @throws A `SignatureError` if the signature is malformed, so that it could be good for no message:
   * `SIGNATURE_ENCODING`, `SIGNATURE_OUT_OF_RANGE`, or just `SIGNATURE`. It also comes as `SIGNATURE_NOT_INITIALIZED`
   * before `initVerify`, and as `PARAMETERS_REQUIRED` for RSASSA-PSS without parameters. An `IllegalArgumentError` if
   * the signature is not bytes; an `AsyncOnlyError` if the provider has only the async twin.
   */
  verify(signature: Uint8Array, offset?: number, length?: number): boolean {
    return this.#verifier().engineVerify(byteRange(signature, 'the signature', offset, length));
  }

  /**
   * The async twin of `verify`.
   *
   * @throws What {@link Signature.verify} throws.
   */
  async verifyAsync(signature: Uint8Array, offset?: number, length?: number): Promise<boolean> {
    return this.#verifier().engineVerifyAsync(byteRange(signature, 'the signature', offset, length));
  }

  #start(key: Key, init: (engine: SignatureSpi) => void): void {
    const params = this.#params;
    if (params === undefined) {
      this.#choice.choose(key, init);
    } else {
      // The parameters may have been set on another provider's engine, so a fresh engine gets them first.
      this.#choice.chooseAfresh(key, (engine) => {
        engine.engineSetParameter(params);
        init(engine);
      });
    }
    this.#key = key;
  }

  #signer(): SignatureSpi {
    return this.#engineFor(this.#key instanceof PrivateKey, 'initSign');
  }

  #verifier(): SignatureSpi {
    return this.#engineFor(this.#key instanceof PublicKey, 'initVerify');
  }

  #engineFor(ready: boolean, init: string): SignatureSpi {
    if (!ready) throw new SignatureError(`call ${init} first`, { code: 'SIGNATURE_NOT_INITIALIZED' });
    this.#key?.assertUsable();
    return this.#choice.engine;
  }
}
