import { OAEPCipherSpi } from '../../api/oaep-cipher-spi.ts';
import { InvalidAlgorithmParameterError, InvalidKeyError } from '../../base/errors.ts';
import type { PrivateKey, PublicKey } from '../../keys/key.ts';
import type { RSAPrivateKey } from '../../keys/rsa.ts';
import type { AlgorithmParameterSpec } from '../../parameters/specs.ts';
import { initialised } from '../shared/own-keys.ts';
import { unwrap } from './keys.ts';

const NAME = 'RSA-OAEP';

/** Decrypts with a CryptoKey. Encrypting needs no secret, and is left to the built-in providers. */
export class SubtleOaep extends OAEPCipherSpi {
  #setting: { key: PrivateKey; label: Uint8Array<ArrayBuffer> } | undefined;

  override engineInitPublic(key: PublicKey): void {
    throw new InvalidKeyError(`the WebCrypto provider only decrypts: give this ${String(key)} to a built-in provider`);
  }

  override engineInitPrivate(key: PrivateKey, given: AlgorithmParameterSpec | null): void {
    // The key was bound to one hash function when it was made, for both the label and the mask.
    const hash = (unwrap(key, [NAME], 'decrypt').algorithm as RsaHashedKeyAlgorithm).hash.name;
    const params = this.start(key as RSAPrivateKey, given);
    if (params.getDigestAlgorithm() !== hash || params.getMGFParameters().getDigestAlgorithm() !== hash) {
      throw new InvalidAlgorithmParameterError(
        `the CryptoKey decrypts with OAEPParameterSpec.forDigest('${hash}') alone, not with ${String(params)}`,
      );
    }
    this.#setting = { key, label: params.getPSource().getValue() };
  }

  override async engineDoFinalAsync(last: Uint8Array): Promise<Uint8Array> {
    const { key, label } = initialised(this.#setting);
    const cryptoKey = unwrap(key, [NAME], 'decrypt');
    const ciphertext = this.takeCiphertext(last).ciphertext as Uint8Array<ArrayBuffer>;
    try {
      return new Uint8Array(await crypto.subtle.decrypt({ name: NAME, label }, cryptoKey, ciphertext));
    } catch {
      // The platform's error could tell one fault of the padding from another, so it is not passed on.
      throw OAEPCipherSpi.failure();
    }
  }
}
