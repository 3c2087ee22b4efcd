import { InvalidKeyError } from '../base/errors.ts';
import type { Key, PrivateKey, PublicKey } from '../keys/key.ts';
import type { KeySpec } from '../keys/specs/encoded-keys.ts';
import type { SpecClass } from '../parameters/specs.ts';

/** What a provider implements behind `KeyFactory`. An `InvalidKeySpecError` passes the call to the next provider. */
export abstract class KeyFactorySpi {
  /** Makes a public key. */
  abstract engineGeneratePublic(spec: KeySpec): PublicKey;

  /** Makes a private key. */
  abstract engineGeneratePrivate(spec: KeySpec): PrivateKey;

  /** The async twin of `engineGeneratePrivate`. */
  async engineGeneratePrivateAsync(spec: KeySpec): Promise<PrivateKey> {
    return this.engineGeneratePrivate(spec);
  }

  /** Describes a key by a spec of the given class. */
  abstract engineGetKeySpec<Spec extends KeySpec>(key: Key, kind: SpecClass<Spec>): Spec;

  /** Makes this provider's form of another provider's key. */
  engineTranslateKey(key: Key): Key {
    throw new InvalidKeyError(`this provider cannot translate this ${String(key)}`);
  }
}
