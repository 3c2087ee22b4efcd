import {
  constants,
  generateKeyPair,
  generateKeyPairSync,
  type KeyObject,
  privateEncrypt,
  publicDecrypt,
} from 'node:crypto';
import { promisify } from 'node:util';
import { bytesToBigInt } from '@anycurve/field';
import type { SecureRandom } from '../facades/secure-random.ts';
import { portableRsa } from '../portable/rsa.ts';
import { mapSecrets, type RsaNumbers } from '../rsa/crt-key.ts';
import type { RsaPrimitives } from '../software/primitives.ts';
import { jwkBytes, plain } from './buffers.ts';
import { nativePrivateKey, nativePublicKey } from './key-objects.ts';

/** Node makes keys with exponents of up to 32 bits, and OpenSSL limits them for large moduli. */
const MAX_NATIVE_EXPONENT = 2n ** 32n - 1n;

function canGenerate(exponent: bigint, random: SecureRandom | undefined): boolean {
  return random === undefined && exponent <= MAX_NATIVE_EXPONENT;
}

function numbersOf({ privateKey }: { privateKey: KeyObject }, exponent: bigint): RsaNumbers {
  const jwk = privateKey.export({ format: 'jwk' });
  return { modulus: bytesToBigInt(jwkBytes(jwk.n)), exponent, secrets: mapSecrets((name) => jwkBytes(jwk[name])) };
}

/** RSA by OpenSSL, which also blinds and checks its result. */
export const nativeRsa: RsaPrimitives = {
  generate(bits, exponent, random) {
    if (!canGenerate(exponent, random)) return portableRsa.generate(bits, exponent, random);
    return numbersOf(generateKeyPairSync('rsa', { modulusLength: bits, publicExponent: Number(exponent) }), exponent);
  },

  async generateAsync(bits, exponent, random) {
    if (!canGenerate(exponent, random)) return portableRsa.generateAsync(bits, exponent, random);
    const options = { modulusLength: bits, publicExponent: Number(exponent) };
    return numbersOf(await promisify(generateKeyPair)('rsa', options), exponent);
  },

  privateOperation: (key, input) =>
    plain(privateEncrypt({ key: nativePrivateKey(key), padding: constants.RSA_NO_PADDING }, input)),

  publicOperation(key, input) {
    if (key.getPublicExponent() > MAX_NATIVE_EXPONENT) return portableRsa.publicOperation(key, input);
    return plain(publicDecrypt({ key: nativePublicKey(key), padding: constants.RSA_NO_PADDING }, input));
  },
};
