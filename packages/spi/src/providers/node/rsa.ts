import {
  constants,
  generateKeyPair,
  generateKeyPairSync,
  privateEncrypt,
  publicDecrypt,
  type RSAKeyPairOptions,
} from 'node:crypto';
import { promisify } from 'node:util';
import type { SecureRandom } from '../../api/secure-random.ts';
import { portableRsa, portableRsaGeneration } from '../portable/rsa.ts';
import { readPkcs1Private } from '../shared/codecs/rsa.ts';
import type { NativePrimitives } from '../shared/primitives.ts';
import { plain } from './buffers.ts';
import { nativePrivateKey, nativePublicKey } from './key-objects.ts';

/** Node makes keys with exponents of up to 32 bits, and OpenSSL limits them for large moduli. */
const MAX_NATIVE_EXPONENT = 2n ** 32n - 1n;

/** BoringSSL, in Electron, rounds the size of a key down to a multiple of this. */
const BITS_STEP = 128;

function canGenerate(bits: number, exponent: bigint, random: SecureRandom | undefined): boolean {
  return random === undefined && exponent <= MAX_NATIVE_EXPONENT && bits % BITS_STEP === 0;
}

/** The key is asked for as DER: exporting a freshly generated KeyObject as JWK can deadlock with the collector. */
function optionsFor(bits: number, exponent: bigint): RSAKeyPairOptions<'der', 'der'> {
  const encoding = { type: 'pkcs1', format: 'der' } as const;
  return {
    modulusLength: bits,
    publicExponent: Number(exponent),
    publicKeyEncoding: encoding,
    privateKeyEncoding: encoding,
  };
}

/** RSA by OpenSSL, which also blinds and checks its result. */
export const nativeRsa: NativePrimitives['rsa'] = {
  generate(bits, exponent, random) {
    if (!canGenerate(bits, exponent, random)) return portableRsaGeneration.generate(bits, exponent, random);
    return readPkcs1Private(generateKeyPairSync('rsa', optionsFor(bits, exponent)).privateKey);
  },

  async generateAsync(bits, exponent, random) {
    if (!canGenerate(bits, exponent, random)) return portableRsaGeneration.generateAsync(bits, exponent, random);
    return readPkcs1Private((await promisify(generateKeyPair)('rsa', optionsFor(bits, exponent))).privateKey);
  },

  privateOperation(key, input) {
    // Node passes over the further primes of a JWK, and BoringSSL takes none in any form.
    if (key.crt.secrets.others.length > 0) return portableRsa.privateOperation(key, input);
    return plain(privateEncrypt({ key: nativePrivateKey(key), padding: constants.RSA_NO_PADDING }, input));
  },

  publicOperation(key, input) {
    if (key.getPublicExponent() > MAX_NATIVE_EXPONENT) return portableRsa.publicOperation(key, input);
    return plain(publicDecrypt({ key: nativePublicKey(key), padding: constants.RSA_NO_PADDING }, input));
  },
};
