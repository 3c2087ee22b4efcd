import type { KeyPairOf } from '../keys/families.ts';
import { Key, type KeyPair } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { KeySpec } from '../keys/specs/encoded-keys.ts';
import { requireSpecClass, type SpecClass } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';

/** Turns key specs into keys and back. Each call goes to the first provider that takes its spec or key. */
export class KeyFactory<Pair extends KeyPair = KeyPair> extends Facade {
  readonly #choice: EngineChoice<'KeyFactory'>;

  private constructor(choice: EngineChoice<'KeyFactory'>) {
    super(choice);
    this.#choice = choice;
  }

  /** Finds an algorithm, such as `EC`, `XDH`, `EdDSA` or `RSA`, in any provider or in the given one. */
  static getInstance<Name extends string>(algorithm: Name, provider?: Provider | string): KeyFactory<KeyPairOf<Name>> {
    return new KeyFactory(new EngineChoice('KeyFactory', algorithm, provider));
  }

  /** Makes a public key, and validates it. */
  generatePublic(spec: KeySpec): Pair['publicKey'] {
    return this.#choice.choose(undefined, (engine) => engine.engineGeneratePublic(spec));
  }

  /** Makes a private key, and validates it. */
  generatePrivate(spec: KeySpec): Pair['privateKey'] {
    return this.#choice.choose(undefined, (engine) => engine.engineGeneratePrivate(spec));
  }

  /** The async twin of `generatePrivate`. */
  generatePrivateAsync(spec: KeySpec): Promise<Pair['privateKey']> {
    return this.#choice.chooseAsync(undefined, (engine) => engine.engineGeneratePrivateAsync(spec));
  }

  /** Describes a key by a spec of the given class, such as `JWKKeySpec`. */
  getKeySpec<Spec extends KeySpec>(key: Key, kind: SpecClass<Spec>): Spec {
    requireKey(key, Key, 'a key');
    return this.#choice.choose(undefined, (engine) => engine.engineGetKeySpec(key, requireSpecClass(kind)));
  }

  /** Makes this provider's form of another provider's key. */
  translateKey(key: Key): Key {
    requireKey(key, Key, 'a key');
    return this.#choice.choose(undefined, (engine) => engine.engineTranslateKey(key));
  }
}
