import { der } from '@anycurve/der';
import { KDF, PBKDF2ParameterSpec, PrivateKey, SecureRandom } from '@anycurve/spi';
import { withSecret } from '../bytes.ts';
import { invalidArgument } from '../errors.ts';
import { withEncoding } from '../keys.ts';
import { X509_LIMITS } from '../limits.ts';
import { checkOptions, is } from '../options.ts';
import { runAes } from './ciphers.ts';
import { checkPassword, MAX_COST_OF_GUESSES } from './passwords.ts';
import { PBE_OIDS } from './schemes.ts';

/** How hard a password is made to guess. */
export interface EncryptOptions {
  /** The iterations of PBKDF2 with HMAC-SHA-256. By default 600,000. */
  iterations?: number;
}

/** The bytes of the salts that are written. */
export const SALT_BYTES = 16;
const AES_256 = { keyBytes: 32, ivBytes: 16 };

/** Encrypts with PBES2: PBKDF2 with HMAC-SHA-256, and AES-256-CBC. Gives the AlgorithmIdentifier too. */
export function seal(
  plain: Uint8Array,
  password: string,
  iterations: number,
): { algorithm: Uint8Array; ciphertext: Uint8Array } {
  checkPassword(password);
  checkIterations(iterations);
  const [salt, iv] = [SALT_BYTES, AES_256.ivBytes].map((length) => new SecureRandom().randomBytes(length));
  const spec = new PBKDF2ParameterSpec(password, salt, iterations, AES_256.keyBytes);
  const key = KDF.getInstance('PBKDF2WithHmacSHA256').deriveData(spec);
  const prf = der.sequence(der.oid(PBE_OIDS.hmacSha256), der.nullValue());
  const kdf = der.sequence(der.oid(PBE_OIDS.pbkdf2), der.sequence(der.octetString(salt), der.integer(iterations), prf));
  const cipher = der.sequence(der.oid(PBE_OIDS.aes256), der.octetString(iv));
  return {
    algorithm: der.sequence(der.oid(PBE_OIDS.pbes2), der.sequence(kdf, cipher)),
    ciphertext: withSecret(key, () => runAes('encrypt', key, iv, plain)),
  };
}

/** Refuses a count with which a file that hashes its password so many times could not be read back. */
export function checkIterations(iterations: number, hashes = 1): void {
  const share = hashes === 1 ? Infinity : (X509_LIMITS.storeIterations - MAX_COST_OF_GUESSES) / hashes;
  const most = Math.floor(Math.min(X509_LIMITS.kdfIterations, share));
  if (Number.isInteger(iterations) && iterations >= 1 && iterations <= most) return;
  throw invalidArgument(`for this file, iterations must be a whole number from 1 to ${most}`);
}

/** Gives encrypted PKCS#8 in DER, under PBES2 with AES-256. Its PEM label is `ENCRYPTED PRIVATE KEY`. */
export function encryptPrivateKey(key: PrivateKey, password: string, options: EncryptOptions = {}): Uint8Array {
  checkOptions('encryptPrivateKey', options, { iterations: is.number });
  if (!(key instanceof PrivateKey)) throw invalidArgument('only a private key can be encrypted');
  const { algorithm, ciphertext } = withEncoding(key, (plain) => seal(plain, password, options.iterations ?? 600_000));
  return der.sequence(algorithm, der.octetString(ciphertext));
}
