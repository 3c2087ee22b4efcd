import { wiping } from '@anycurve/internal/bytes';
import { OAEPCipherSpi } from '../../../api/oaep-cipher-spi.ts';
import type { SecureRandom } from '../../../api/secure-random.ts';
import type { PrivateKey, PublicKey } from '../../../keys/key.ts';
import { RSAPublicKey, SoftwareRSAPrivateKey } from '../../../keys/rsa.ts';
import type { AlgorithmParameterSpec } from '../../../parameters/specs.ts';
import { initialised, ownKey } from '../own-keys.ts';
import type { RsaPrimitives } from '../primitives.ts';

/** RSAES-OAEP (RFC 8017 §7.1), with keys in memory. */
export class OaepEngine extends OAEPCipherSpi {
  readonly #rsa: RsaPrimitives;
  #key: RSAPublicKey | SoftwareRSAPrivateKey | undefined;
  #random: SecureRandom | undefined;

  constructor(rsa: RsaPrimitives, defaultDigest: string) {
    super(defaultDigest);
    this.#rsa = rsa;
  }

  override engineInitPublic(key: PublicKey, params: AlgorithmParameterSpec | null, random?: SecureRandom): void {
    this.#key = ownKey(key, RSAPublicKey, 'RSA-OAEP');
    this.#random = random;
    this.start(this.#key, params);
  }

  override engineInitPrivate(key: PrivateKey, params: AlgorithmParameterSpec | null): void {
    this.#key = ownKey(key, SoftwareRSAPrivateKey, 'RSA-OAEP');
    this.start(this.#key, params);
  }

  override engineDoFinal(last: Uint8Array): Uint8Array {
    const key = initialised(this.#key);
    if (key instanceof RSAPublicKey) {
      return wiping(this.takePadded(last, this.#random), (padded) => this.#rsa.publicOperation(key, padded));
    }
    const { ciphertext, unpad } = this.takeCiphertext(last);
    return unpad(this.#rsa.privateOperation(key, ciphertext));
  }
}
