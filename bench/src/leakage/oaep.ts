// RSA-OAEP must not show why a ciphertext is bad, and above all not whether its first byte decrypts to zero.
import { constants, createPublicKey, publicEncrypt } from 'node:crypto';
import {
  BadPaddingError,
  Cipher,
  KeyPairGenerator,
  OAEPCipherSpi,
  OAEPParameterSpec,
  type RSAPublicKey,
} from '@anycurve/spi';
import type { Subject } from './measure.ts';

const WIDTH = 256;
const PARAMS = OAEPParameterSpec.forDigest('SHA-256');

function refused(work: () => unknown): void {
  try {
    work();
  } catch (error) {
    if (error instanceof BadPaddingError) return;
    throw error;
  }
  throw new Error('a bad ciphertext was decrypted');
}

/** Leaves out the RSA operation, whose milliseconds could hide a leak of nanoseconds. */
class PaddingAlone extends OAEPCipherSpi {
  readonly unpad: (encoded: Uint8Array) => Uint8Array;

  constructor(key: RSAPublicKey) {
    super('SHA-256');
    this.start(key, PARAMS);
    this.unpad = this.takeCiphertext(new Uint8Array(WIDTH)).unpad;
  }
}

/** In the fixed class, the first byte is zero and the hash of the label is wrong. In the other, both are wrong. */
export function oaepSubjects(samples: number): Subject[] {
  const generator = KeyPairGenerator.getInstance('RSA', 'Anycurve');
  generator.initialize(8 * WIDTH);
  const { publicKey, privateKey } = generator.generateKeyPair();
  const cipher = Cipher.getInstance('RSA/ECB/OAEPPadding', 'Anycurve');
  cipher.init(Cipher.DECRYPT_MODE, privateKey, PARAMS);
  const { unpad } = new PaddingAlone(publicKey);

  const fixed = crypto.getRandomValues(new Uint8Array(WIDTH)).fill(0, 0, 1);
  const key = createPublicKey({ key: Buffer.from(publicKey.getEncoded()), format: 'der', type: 'spki' });
  return [
    {
      name: 'RSA-2048 OAEP decryption, by fault',
      samples,
      fixed: publicEncrypt({ key, padding: constants.RSA_NO_PADDING }, fixed),
      restrict: (input) => void (input[0] &= 0x7f),
      run: (input) => refused(() => cipher.doFinal(input)),
    },
    {
      name: 'OAEP decoding alone, by fault',
      samples: 10 * samples,
      fixed,
      run: (input) => refused(() => unpad(input)),
    },
  ];
}
