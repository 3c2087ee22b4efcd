import { der } from '@anycurve/der';
import { wiping } from '@anycurve/internal/bytes';
import { KDF, PBKDF2ParameterSpec, PrivateKey, SecureRandom } from '@anycurve/spi';
import { invalidArgument, notAKey } from '../errors.ts';
import { withEncoding } from '../keys/decode.ts';
import { X509_LIMITS } from '../limits.ts';
import { checkOptions, is } from '../options.ts';
import { runAes } from './ciphers.ts';
import { checkPassword } from './passwords.ts';
import { PBE_OIDS } from './schemes.ts';

/** How hard a password is made to guess. */
export interface EncryptOptions {
  /** The iterations of PBKDF2 with HMAC-SHA-256. By default 600,000. */
  iterations?: number;
}

/** The bytes of the salts that are written. */
export const SALT_BYTES = 16;
const AES_256 = { keyBytes: 32, ivBytes: 16 };
const DEFAULT_ITERATIONS = 600_000;

/** Encrypts, and gives the AlgorithmIdentifier too. */
export type Seal = (plain: Uint8Array) => { algorithm: Uint8Array; ciphertext: Uint8Array };

/**
 * Lends a function that encrypts with PBES2: PBKDF2 with HMAC-SHA-256, and AES-256-CBC.
 * All that it encrypts has one salt, and so one key, and each its own IV. Whoever guesses the password attacks just one
 * part, so more salts would cost only those who know it.
 */
export function withSeal<Result>(password: string, iterations: number, use: (seal: Seal) => Result): Result {
  checkPassword(password);
  if (!Number.isInteger(iterations) || iterations < 1 || iterations > X509_LIMITS.kdfIterations) {
    throw invalidArgument(`iterations must be a whole number from 1 to ${X509_LIMITS.kdfIterations}`);
  }
  const salt = new SecureRandom().randomBytes(SALT_BYTES);
  const prf = der.sequence(der.oid(PBE_OIDS.hmacSha256), der.nullValue());
  const kdf = der.sequence(der.oid(PBE_OIDS.pbkdf2), der.sequence(der.octetString(salt), der.integer(iterations), prf));
  const spec = new PBKDF2ParameterSpec(password, salt, iterations, AES_256.keyBytes);
  return wiping(KDF.getInstance('PBKDF2WithHmacSHA256').deriveData(spec), (key) =>
    use(sealWith(key, kdf, PBE_OIDS.aes256)),
  );
}

/** Makes a seal of PBES2 with AES, from a derived key and the AlgorithmIdentifier of its derivation. */
export function sealWith(key: Uint8Array, kdf: Uint8Array, cipherOid: string): Seal {
  return (plain) => {
    const iv = new SecureRandom().randomBytes(AES_256.ivBytes);
    const cipher = der.sequence(der.oid(cipherOid), der.octetString(iv));
    const algorithm = der.sequence(der.oid(PBE_OIDS.pbes2), der.sequence(kdf, cipher));
    return { algorithm, ciphertext: runAes('encrypt', key, iv, plain) };
  };
}

/** Writes an EncryptedPrivateKeyInfo (RFC 5958 §3). */
export function sealKey(key: PrivateKey, seal: Seal): Uint8Array<ArrayBuffer> {
  return withEncoding(key, (plain) => sealEncodedKey(plain, seal));
}

/** Does what `sealKey` does, for PKCS#8 of any algorithm. */
export function sealEncodedKey(plain: Uint8Array, seal: Seal): Uint8Array<ArrayBuffer> {
  const { algorithm, ciphertext } = seal(plain);
  return der.sequence(algorithm, der.octetString(ciphertext));
}

/**
 * Gives encrypted PKCS#8 in DER, under PBES2 with AES-256. Its PEM label is `ENCRYPTED PRIVATE KEY`.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { encodePem, encryptPrivateKey, readPrivateKey } from '@anycurve/x509';
 *
 * const key = readPrivateKey(readFileSync('server.key'));
 * const pem = encodePem('ENCRYPTED PRIVATE KEY', encryptPrivateKey(key, 'correct horse'));
 * console.log(readPrivateKey(pem, { password: 'correct horse' }).equals(key)); // true
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` if the key is no private key or cannot leave its provider, the
 * password is no string, or `iterations` is not from 1 to 4,000,000.
 */
export function encryptPrivateKey(
  key: PrivateKey,
  password: string,
  options: EncryptOptions = {},
): Uint8Array<ArrayBuffer> {
  return encryptPrivateKeys([key], password, options)[0];
}

/**
 * Does what {@link encryptPrivateKey} does, for the keys of one file. The password is hashed once, to write and to
 * read.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { encodePem, encryptPrivateKeys, readItems, readPrivateKey } from '@anycurve/x509';
 *
 * const keys = ['server.key', 'rsa.key'].map((file) => readPrivateKey(readFileSync(file)));
 * const blocks = encryptPrivateKeys(keys, 'correct horse').map((der) => encodePem('ENCRYPTED PRIVATE KEY', der));
 * console.log(readItems(blocks.join(''), { password: 'correct horse' }).length); // 2
 * ```
 * @throws What {@link encryptPrivateKey} throws.
 */
export function encryptPrivateKeys(
  keys: readonly PrivateKey[],
  password: string,
  options: EncryptOptions = {},
): Uint8Array<ArrayBuffer>[] {
  checkOptions('encryptPrivateKey', options, { iterations: is.number });
  if (!Array.isArray(keys) || !keys.every((key) => key instanceof PrivateKey)) {
    throw notAKey('only a private key can be encrypted', 'readPrivateKey');
  }
  return withSeal(password, options.iterations ?? DEFAULT_ITERATIONS, (seal) => keys.map((key) => sealKey(key, seal)));
}
