import { wiping } from '@anycurve/internal/bytes';
import { Decapsulator, Encapsulated, Encapsulator, KEMSpi } from '../../../api/kem-spi.ts';
import type { SecureRandom } from '../../../api/secure-random.ts';
import { requireBytes } from '../../../base/bytes.ts';
import { DecapsulateError } from '../../../base/errors.ts';
import { randomBytes } from '../../../base/random.ts';
import { type PrivateKey, type PublicKey, type SecretKey, SecretKeySpec } from '../../../keys/key.ts';
import { mlKemOf } from '../../../keys/ml-kem-schemes.ts';
import { MLKEMPublicKey, SoftwareMLKEMPrivateKey } from '../../../keys/ml-kem.ts';
import { ownNamedKey } from '../own-keys.ts';

const SECRET_BYTES = 32;

function toKey(secret: Uint8Array, algorithm: string): SecretKey {
  return wiping(secret, () => new SecretKeySpec(secret, algorithm));
}

class MlKemEncapsulator extends Encapsulator {
  readonly #key: MLKEMPublicKey;
  readonly #random: SecureRandom | undefined;

  constructor(key: MLKEMPublicKey, random: SecureRandom | undefined) {
    super();
    this.#key = key;
    this.#random = random;
  }

  secretSize(): number {
    return SECRET_BYTES;
  }

  encapsulationSize(): number {
    return mlKemOf(this.#key.getParams()).encapsulationBytes;
  }

  override encapsulate(algorithm = 'Generic'): Encapsulated {
    const { kem } = mlKemOf(this.#key.getParams());
    const { sharedSecret, cipherText } = wiping(randomBytes(SECRET_BYTES, this.#random), (message) =>
      kem.encapsulate(this.#key.getRawBytes(), message),
    );
    return new Encapsulated(toKey(sharedSecret, algorithm), cipherText);
  }
}

class MlKemDecapsulator extends Decapsulator {
  readonly #key: SoftwareMLKEMPrivateKey;

  constructor(key: SoftwareMLKEMPrivateKey) {
    super();
    this.#key = key;
  }

  secretSize(): number {
    return SECRET_BYTES;
  }

  encapsulationSize(): number {
    return mlKemOf(this.#key.getParams()).encapsulationBytes;
  }

  override decapsulate(encapsulation: Uint8Array, algorithm = 'Generic'): SecretKey {
    const { kem, encapsulationBytes } = mlKemOf(this.#key.getParams());
    if (requireBytes(encapsulation, 'the encapsulation').length !== encapsulationBytes) {
      throw new DecapsulateError(`the encapsulation has ${encapsulation.length} bytes, not ${encapsulationBytes}`);
    }
    return toKey(kem.decapsulate(encapsulation, this.#key.expanded), algorithm);
  }
}

/** ML-KEM (FIPS 203), for the given parameter sets. */
export class MlKemEngine extends KEMSpi {
  readonly #names: readonly string[];

  constructor(names: readonly string[]) {
    super();
    this.#names = names;
  }

  engineNewEncapsulator(key: PublicKey, random: SecureRandom | undefined): Encapsulator {
    return new MlKemEncapsulator(ownNamedKey(key, MLKEMPublicKey, this.#names), random);
  }

  engineNewDecapsulator(key: PrivateKey): Decapsulator {
    return new MlKemDecapsulator(ownNamedKey(key, SoftwareMLKEMPrivateKey, this.#names));
  }
}
