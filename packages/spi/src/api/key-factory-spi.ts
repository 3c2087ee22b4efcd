import { InvalidKeyError } from '../base/errors.ts';
import type { Key, PrivateKey, PublicKey } from '../keys/key.ts';
import type { KeySpec } from '../keys/specs/encoded-keys.ts';
import type { SpecClass } from '../parameters/specs.ts';

/**
 * What a provider implements behind `KeyFactory`.
 *
 * @example
 * ```ts
 * import { ECParameterSpec, ECPrivateKey, InvalidKeySpecError, KeyFactory, KeyFactorySpi } from '@anycurve/spi';
 * import { Provider, Security } from '@anycurve/spi';
 *
 * // A provider's own spec, which names a key that stays in a service.
 * class KeyName {
 *   constructor(readonly name: string) {}
 * }
 *
 * class ServiceKey extends ECPrivateKey {
 *   constructor(readonly name: string) {
 *     super();
 *   }
 *   getParams = () => ECParameterSpec.named('P-256');
 * }
 *
 * function refuse(): never {
 *   throw new InvalidKeySpecError('the service only finds private keys by name');
 * }
 *
 * class ServiceFactory extends KeyFactorySpi {
 *   engineGeneratePrivate = (spec: object) => (spec instanceof KeyName ? new ServiceKey(spec.name) : refuse());
 *   engineGeneratePublic = refuse;
 *   engineGetKeySpec = refuse;
 * }
 *
 * const provider = new Provider('Service');
 * provider.putService({ type: 'KeyFactory', algorithm: 'EC', create: () => new ServiceFactory() });
 * Security.addProvider(provider);
 * console.log(String(KeyFactory.getInstance('EC').generatePrivate(new KeyName('release')))); // EC private key (P-256)
 * ```
 */
export abstract class KeyFactorySpi {
  /**
   * Makes a public key.
   *
   * @throws An `InvalidKeySpecError`, to pass the spec on to the next provider.
   */
  abstract engineGeneratePublic(spec: KeySpec): PublicKey;

  /**
   * Makes a private key.
   *
   * @throws An `InvalidKeySpecError`, to pass the spec on to the next provider.
   */
  abstract engineGeneratePrivate(spec: KeySpec): PrivateKey;

  /** The async twin of `engineGeneratePrivate`. */
  async engineGeneratePrivateAsync(spec: KeySpec): Promise<PrivateKey> {
    return this.engineGeneratePrivate(spec);
  }

  /**
   * Describes a key by a spec of the given class.
   *
   * @throws An `InvalidKeySpecError`, to pass the call on to the next provider.
   */
  abstract engineGetKeySpec<Spec extends KeySpec>(key: Key, kind: SpecClass<Spec>): Spec;

  /**
   * Makes this provider's form of another provider's key.
   *
   * @throws An `InvalidKeyError`, to pass the key on. Unless it is overridden, it always does.
   */
  engineTranslateKey(key: Key): Key {
    throw new InvalidKeyError(`this provider cannot translate this ${String(key)}`);
  }
}
