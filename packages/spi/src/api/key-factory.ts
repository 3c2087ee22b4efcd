import type { KeyPairOf } from '../keys/families.ts';
import { Key, type KeyPair } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { KeySpec } from '../keys/specs/encoded-keys.ts';
import { requireSpecClass, type SpecClass } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';

/**
 * Turns key specs into keys and back. Each call goes to the first provider that takes its spec or key.
 *
 * @example
 * ```ts
 * import { generateKeyPair, JWKKeySpec, KeyFactory, X509EncodedKeySpec } from '@anycurve/spi';
 *
 * const der = generateKeyPair('P-256').publicKey.getEncoded();
 *
 * const factory = KeyFactory.getInstance('EC');
 * const key = factory.generatePublic(new X509EncodedKeySpec(der));
 * console.log(factory.getKeySpec(key, JWKKeySpec).getJWK().crv); // P-256
 * ```
 */
export class KeyFactory<Pair extends KeyPair = KeyPair> extends Facade {
  readonly #choice: EngineChoice<'KeyFactory'>;

  private constructor(choice: EngineChoice<'KeyFactory'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `EC`, `XDH`, `EdDSA` or `RSA`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance<Name extends string>(algorithm: Name, provider?: Provider | string): KeyFactory<KeyPairOf<Name>> {
    return new KeyFactory(new EngineChoice('KeyFactory', algorithm, provider));
  }

  /**
   * Makes a public key, and validates it.
   *
   * @throws An `InvalidKeySpecError` if the spec is malformed, is for another algorithm, or holds no valid key, or if
   * its curve is weak and it lacks `allowWeak`. An error of a lower layer is its `cause`.
   */
  generatePublic(spec: KeySpec): Pair['publicKey'] {
    return this.#choice.choose(undefined, (engine) => engine.engineGeneratePublic(spec));
  }

  /**
   * Makes a private key, and validates it.
   *
   * @throws An `InvalidKeySpecError` as for {@link KeyFactory.generatePublic}, and if the parts of the key do not
   * belong together.
   */
  generatePrivate(spec: KeySpec): Pair['privateKey'] {
    return this.#choice.choose(undefined, (engine) => engine.engineGeneratePrivate(spec));
  }

  /**
   * The async twin of `generatePrivate`.
   *
   * @throws What {@link KeyFactory.generatePrivate} throws.
   */
  generatePrivateAsync(spec: KeySpec): Promise<Pair['privateKey']> {
    return this.#choice.chooseAsync(undefined, (engine) => engine.engineGeneratePrivateAsync(spec));
  }

  /**
   * Describes a key by a spec of the given class, such as `JWKKeySpec`.
   *
   * @throws An `InvalidKeySpecError` if the key is for another algorithm, cannot leave its provider, or cannot be given
   * as that class; an `IllegalStateError` if it has been destroyed; an `InvalidKeyError` if it is no key; an
   * `IllegalArgumentError` if `kind` is no class.
   */
  getKeySpec<Spec extends KeySpec>(key: Key, kind: SpecClass<Spec>): Spec {
    requireKey(key, Key, 'a key');
    return this.#choice.choose(undefined, (engine) => engine.engineGetKeySpec(key, requireSpecClass(kind)));
  }

  /**
   * Makes this provider's form of another provider's key.
   *
   * @throws An `InvalidKeyError` if the key is for another algorithm, or cannot leave its provider; an
   * `IllegalStateError` if it has been destroyed.
   */
  translateKey(key: Key): Key {
    requireKey(key, Key, 'a key');
    return this.#choice.choose(undefined, (engine) => engine.engineTranslateKey(key));
  }
}
