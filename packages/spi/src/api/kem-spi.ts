import type { Bytes } from '@anycurve/internal/bytes';
import { AsyncOnlyError } from '../base/errors.ts';
import type { PrivateKey, PublicKey, SecretKey } from '../keys/key.ts';
import type { SecureRandom } from './secure-random.ts';

/** A new shared secret, and the message from which the holder of the private key recovers it. */
export class Encapsulated {
  readonly #key: SecretKey;
  readonly #encapsulation: Uint8Array;

  /** Pairs a secret with its message. */
  constructor(key: SecretKey, encapsulation: Uint8Array) {
    this.#key = key;
    this.#encapsulation = encapsulation;
  }

  /** The shared secret. */
  key(): SecretKey {
    return this.#key;
  }

  /** The message to send. */
  encapsulation(): Bytes {
    return this.#encapsulation;
  }
}

/** What both ends of a key encapsulation know. */
export abstract class KEMParty {
  /** The length of the shared secret in bytes. */
  abstract secretSize(): number;

  /** The length of the message in bytes. */
  abstract encapsulationSize(): number;
}

/** Makes secrets for the holder of one private key. */
export abstract class Encapsulator extends KEMParty {
  /** Makes a new secret, as a key of the named algorithm (`Generic` by default). */
  encapsulate(_algorithm?: string): Encapsulated {
    throw new AsyncOnlyError('encapsulate');
  }

  /** The async twin of `encapsulate`. */
  async encapsulateAsync(algorithm?: string): Promise<Encapsulated> {
    return this.encapsulate(algorithm);
  }
}

/** Recovers secrets with one private key. */
export abstract class Decapsulator extends KEMParty {
  /** Recovers a secret, as a key of the named algorithm (`Generic` by default). */
  decapsulate(_encapsulation: Uint8Array, _algorithm?: string): SecretKey {
    throw new AsyncOnlyError('decapsulate');
  }

  /** The async twin of `decapsulate`. */
  async decapsulateAsync(encapsulation: Uint8Array, algorithm?: string): Promise<SecretKey> {
    return this.decapsulate(encapsulation, algorithm);
  }
}

/** What a provider implements behind `KEM`. An `InvalidKeyError` passes the key on to the next provider. */
export abstract class KEMSpi {
  /** Binds a public key. */
  abstract engineNewEncapsulator(key: PublicKey, random: SecureRandom | undefined): Encapsulator;

  /** Binds a private key. */
  abstract engineNewDecapsulator(key: PrivateKey): Decapsulator;
}
