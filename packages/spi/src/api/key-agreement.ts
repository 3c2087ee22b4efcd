import { IllegalArgumentError, IllegalStateError } from '../base/errors.ts';
import { optionalRandom } from '../base/random.ts';
import { PrivateKey, PublicKey, type SecretKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import { KeyAgreementSpi, moveSecret } from './key-agreement-spi.ts';
import { SecureRandom } from './secure-random.ts';

/**
 * Agrees on a secret: `init` with a private key, `doPhase` with the peer's public key, then `generateSecret`. The
 * secret is not uniformly random, so derive keys from it with a {@link KDF}.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KeyAgreement, MessageDigest, type PrivateKey, type PublicKey } from '@anycurve/spi';
 *
 * function secretOf(own: PrivateKey, peer: PublicKey) {
 *   const agreement = KeyAgreement.getInstance('ECDH');
 *   agreement.init(own);
 *   agreement.doPhase(peer, true);
 *   return agreement.generateSecret();
 * }
 *
 * const [alice, bob] = [generateKeyPair('brainpoolP256r1'), generateKeyPair('brainpoolP256r1')];
 * const [hers, his] = [secretOf(alice.privateKey, bob.publicKey), secretOf(bob.privateKey, alice.publicKey)];
 * console.log(MessageDigest.isEqual(hers, his)); // true
 * ```
 */
export class KeyAgreement extends Facade {
  readonly #choice: EngineChoice<'KeyAgreement'>;
  #key: PrivateKey | undefined;
  #hasPeer = false;
  /** Counts the calls that give the engine another key or peer. */
  #phase = 0;

  /**
   * For a subclass that wraps an engine of its own. The provider need not be registered, nor offer the algorithm.
   *
   * @throws An `IllegalArgumentError` if the engine or the provider is missing.
   */
  protected constructor(spi: KeyAgreementSpi, provider: Provider, algorithm: string);
  /** @internal */
  protected constructor(choice: EngineChoice<'KeyAgreement'>);
  protected constructor(source: KeyAgreementSpi | EngineChoice<'KeyAgreement'>, provider?: Provider, algorithm = '') {
    const isOwn = source instanceof KeyAgreementSpi && provider !== undefined;
    const choice = isOwn ? new EngineChoice('KeyAgreement', algorithm, provider, source) : source;
    if (!(choice instanceof EngineChoice))
      throw new IllegalArgumentError('a KeyAgreementSpi and a provider are needed');
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `ECDH`, `XDH` or `X25519`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): KeyAgreement {
    return new KeyAgreement(new EngineChoice('KeyAgreement', algorithm, provider));
  }

  /**
   * Starts afresh with a private key, and chooses the provider.
   *
   * @throws An `InvalidKeyError` if no provider takes the key; an `IllegalStateError` if it has been destroyed.
   */
  init(key: PrivateKey, random?: SecureRandom): void;
  /**
   * As above, with parameters, which for the built-in algorithms must be the key's own.
   *
   * @throws An `InvalidAlgorithmParameterError` for other parameters; an `InvalidKeyError` if no provider takes the
   * key; an `IllegalStateError` if it has been destroyed.
   */
  init(key: PrivateKey, params: AlgorithmParameterSpec | null, random?: SecureRandom): void;
  init(key: PrivateKey, second?: AlgorithmParameterSpec | null, third?: SecureRandom): void {
    this.#key = undefined;
    this.#phase++;
    this.#hasPeer = false;
    requireKey(key, PrivateKey, 'a private key');
    const params = second instanceof SecureRandom ? null : (second ?? null);
    const random = second instanceof SecureRandom ? second : optionalRandom(third);
    this.#choice.choose(key, (engine) => engine.engineInit(key, params, random));
    this.#key = key;
  }

  /**
   * Takes a peer's key. With `lastPhase` it returns null, and the secret can be generated. Without, it returns the
   * peer's key multiplied by the private key, to pass on when three or more parties agree.
   *
   * @throws An `InvalidKeyError` if the peer's key does not suit: with the code `CURVE_MISMATCH` for an EC key on
   * another curve, and also for an XDH point of small order. An `IllegalStateError` before `init`, after the last
   * phase, if the private key has been destroyed, or for XDH without `lastPhase`. An `IllegalArgumentError` if
   * `lastPhase` is no boolean.
   */
  doPhase(key: PublicKey, lastPhase: true): null;
  doPhase(key: PublicKey, lastPhase: false): PublicKey;
  doPhase(key: PublicKey, lastPhase: boolean): PublicKey | null;
  doPhase(key: PublicKey, lastPhase: boolean): PublicKey | null {
    const result = this.#awaitingPeer(key, lastPhase).engineDoPhase(key, lastPhase);
    this.#hasPeer = lastPhase;
    return result;
  }

  /**
   * The async twin of `doPhase`.
   *
   * @throws An `IllegalStateError` if `init` or `doPhase` is called before a last phase has ended; and what
   * {@link KeyAgreement.doPhase} throws.
   */
  async doPhaseAsync(key: PublicKey, lastPhase: boolean): Promise<PublicKey | null> {
    const engine = this.#awaitingPeer(key, lastPhase);
    const phase = this.#phase;
    const result = await engine.engineDoPhaseAsync(key, lastPhase);
    if (!lastPhase) return result;
    if (this.#phase !== phase) throw new IllegalStateError('init or doPhase was called before this phase had ended');
    this.#hasPeer = true;
    return result;
  }

  /**
   * Returns the secret. The private key stays, and another secret needs another `doPhase`.
   *
   * @throws An `IllegalStateError` before the last phase, or if the key has been destroyed; an `AsyncOnlyError` if the
   * provider has only the async twin.
   */
  generateSecret(): Uint8Array<ArrayBuffer>;
  /**
   * Writes the secret at `offset` and returns its length. After a `ShortBufferError` the call can be repeated.
   *
   * @throws A `ShortBufferError` if the secret does not fit; and what {@link KeyAgreement.generateSecret} throws.
   */
  generateSecret(output: Uint8Array, offset?: number): number;
  /**
   * Returns the secret as a key: `Generic`, `TlsPremasterSecret`, `HmacSHA256` and the like, or `AES`.
   *
   * @throws A `NoSuchAlgorithmError` for any other name; an `InvalidKeyError` if the secret is too short for AES; and
   * what {@link KeyAgreement.generateSecret} throws.
   */
  generateSecret(algorithm: string): SecretKey;
  generateSecret(form?: Uint8Array | string, offset = 0): Uint8Array<ArrayBuffer> | number | SecretKey {
    const engine = this.#holdingPeer();
    let result;
    if (form === undefined) result = engine.engineGenerateSecret();
    else if (typeof form === 'string') result = engine.engineGenerateSecretKey(form);
    else result = engine.engineGenerateSecretInto(form, offset);
    this.#hasPeer = false;
    return result;
  }

  /**
   * The async twin of `generateSecret`.
   *
   * @throws What {@link KeyAgreement.generateSecret} throws.
   */
  generateSecretAsync(): Promise<Uint8Array<ArrayBuffer>>;
  /**
   * The async twin of `generateSecret` into a buffer.
   *
   * @throws What {@link KeyAgreement.generateSecret} throws.
   */
  generateSecretAsync(output: Uint8Array, offset?: number): Promise<number>;
  /**
   * The async twin of `generateSecret` as a key.
   *
   * @throws What {@link KeyAgreement.generateSecret} throws.
   */
  generateSecretAsync(algorithm: string): Promise<SecretKey>;
  async generateSecretAsync(
    form?: Uint8Array | string,
    offset = 0,
  ): Promise<Uint8Array<ArrayBuffer> | number | SecretKey> {
    const engine = this.#holdingPeer();
    // The phase is used up at once, so that the next one can begin while this secret is on its way.
    const phase = this.#phase;
    this.#hasPeer = false;
    try {
      if (form === undefined) return await engine.engineGenerateSecretAsync();
      if (typeof form === 'string') return await engine.engineGenerateSecretKeyAsync(form);
      return moveSecret(await engine.engineGenerateSecretAsync(), form, offset);
    } catch (error) {
      if (this.#phase === phase) this.#hasPeer = true;
      throw error;
    }
  }

  #initialised(): KeyAgreementSpi {
    if (this.#key === undefined) throw new IllegalStateError('the key agreement has no private key: call init first');
    this.#key.assertUsable();
    return this.#choice.engine;
  }

  #awaitingPeer(key: PublicKey, lastPhase: boolean): KeyAgreementSpi {
    const engine = this.#initialised();
    if (typeof lastPhase !== 'boolean') throw new IllegalArgumentError('doPhase needs lastPhase: true or false');
    if (this.#hasPeer) throw new IllegalStateError('the last phase is done: call generateSecret or init next');
    requireKey(key, PublicKey, "the peer's public key");
    this.#phase++;
    return engine;
  }

  #holdingPeer(): KeyAgreementSpi {
    const engine = this.#initialised();
    if (!this.#hasPeer) throw new IllegalStateError('there is no secret yet: call doPhase(key, true) first');
    return engine;
  }
}
