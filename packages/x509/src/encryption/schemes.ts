import { type DerReader, Tag } from '@anycurve/der';
import { KDF, PBKDF2ParameterSpec, ScryptParameterSpec } from '@anycurve/spi';
import { concatBytes, fromHex, withSecret } from '../bytes.ts';
import { X509Error } from '../errors.ts';
import type { DekInfo } from '../files/pem.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
import { aes, des, type FileCipher, rc2, rc4 } from './ciphers.ts';
import { costOf, deriveChained, derivePkcs12, Pkcs12Purpose, type Stretching } from './derive.ts';
import type { Lock } from './passwords.ts';

/** A way of encrypting under a password, with the parameters that one file gives it. */
export interface Scheme extends Lock {
  cipher: FileCipher;
  /** Gives the key, followed by the IV. */
  derive(password: Uint8Array): Uint8Array;
}

/** The identifiers of RFC 8018 and RFC 7914. */
export const PBE_OIDS = {
  pbes2: '1.2.840.113549.1.5.13',
  pbkdf2: '1.2.840.113549.1.5.12',
  scrypt: '1.3.6.1.4.1.11591.4.11',
  hmacSha256: '1.2.840.113549.2.9',
  aes256: '2.16.840.1.101.3.4.1.42',
  rc2: '1.2.840.113549.3.2',
} as const;

type Derivation = Pick<Scheme, 'cost' | 'derive'>;
type Table<Value> = Record<string, Value | undefined>;
type CipherRow = [make: (keyBytes: number) => FileCipher, keyBytes: number];

const PBES2_CIPHERS: Table<CipherRow> = {
  '2.16.840.1.101.3.4.1.2': [aes, 16],
  '2.16.840.1.101.3.4.1.22': [aes, 24],
  '2.16.840.1.101.3.4.1.42': [aes, 32],
  '1.2.840.113549.3.7': [des, 24],
  '1.3.14.3.2.7': [des, 8],
};
/** The key bytes that go with each `rc2ParameterVersion` (RFC 8018 §B.2.3). */
const RC2_VERSIONS: Table<number> = { 160: 5, 120: 8, 58: 16 };
const PBKDF2_HASHES: Table<string> = {
  '1.2.840.113549.2.7': 'SHA-1',
  '1.2.840.113549.2.8': 'SHA-224',
  '1.2.840.113549.2.9': 'SHA-256',
  '1.2.840.113549.2.10': 'SHA-384',
  '1.2.840.113549.2.11': 'SHA-512',
  '1.2.840.113549.2.12': 'SHA-512/224',
  '1.2.840.113549.2.13': 'SHA-512/256',
};
/** RFC 8018 §A.3. */
const PBES1_SCHEMES: Table<[hash: string, ...CipherRow]> = {
  '1.2.840.113549.1.5.3': ['MD5', des, 8],
  '1.2.840.113549.1.5.6': ['MD5', rc2, 8],
  '1.2.840.113549.1.5.10': ['SHA-1', des, 8],
  '1.2.840.113549.1.5.11': ['SHA-1', rc2, 8],
};
/** RFC 7292 appendix C. */
const PKCS12_SCHEMES: Table<CipherRow> = {
  '1.2.840.113549.1.12.1.1': [rc4, 16],
  '1.2.840.113549.1.12.1.2': [rc4, 5],
  '1.2.840.113549.1.12.1.3': [des, 24],
  '1.2.840.113549.1.12.1.4': [des, 16],
  '1.2.840.113549.1.12.1.5': [rc2, 16],
  '1.2.840.113549.1.12.1.6': [rc2, 5],
};
const PEM_CIPHERS: Table<CipherRow> = {
  'AES-128-CBC': [aes, 16],
  'AES-192-CBC': [aes, 24],
  'AES-256-CBC': [aes, 32],
  'DES-CBC': [des, 8],
  'DES-EDE-CBC': [des, 16],
  'DES-EDE3-CBC': [des, 24],
};

/** Reads an encryption AlgorithmIdentifier. */
export function readScheme(reader: DerReader): Scheme {
  return reader.sequence((fields) => {
    const oid = fields.oid();
    if (oid === PBE_OIDS.pbes2) return fields.sequence((parameters) => readPbes2(parameters));
    const pbes1 = PBES1_SCHEMES[oid];
    const [hash, make, keyBytes] = pbes1 ?? ['SHA-1', ...supported(PKCS12_SCHEMES[oid], oid)];
    const stretching = fields.sequence((parameters) => readStretching(parameters, hash));
    const cipher = make(keyBytes);
    if (pbes1) {
      return {
        encoding: 'utf8',
        cost: costOf(stretching),
        cipher,
        derive: (password) => deriveChained(password, stretching, 16),
      };
    }
    const derive = (password: Uint8Array): Uint8Array =>
      join(
        derivePkcs12(password, stretching, Pkcs12Purpose.KEY, keyBytes),
        derivePkcs12(password, stretching, Pkcs12Purpose.IV, cipher.blockBytes),
      );
    return {
      encoding: 'bmp',
      cost: costOf(stretching, keyBytes) + costOf(stretching, cipher.blockBytes),
      cipher,
      derive,
    };
  });
}

/** Reads a salt and an iteration count, which is 1 if it is left out. */
export function readStretching(fields: DerReader, hash: string): Stretching {
  const salt = fields.octetString();
  checkLimit('the size of a salt in bytes', salt.length, X509_LIMITS.saltBytes);
  const iterations = fields.done ? 1 : Number(fields.integer());
  if (iterations < 1) throw new X509Error('MALFORMED', 'an iteration count is not positive');
  return { hash, salt, iterations };
}

/** RFC 8018 §A.4. */
function readPbes2(parameters: DerReader): Scheme {
  const kdf = parameters.enter();
  const { cipher, iv } = parameters.sequence(readPbes2Cipher);
  const oid = kdf.oid();
  const read = oid === PBE_OIDS.pbkdf2 ? readPbkdf2 : oid === PBE_OIDS.scrypt ? readScrypt : undefined;
  const { cost, derive } = kdf.sequence((fields) => supported(read, oid)(fields, cipher.keyBytes));
  kdf.end();
  return { encoding: 'utf8', cost, cipher, derive: (password) => join(derive(password), checkIv(iv, cipher)) };
}

function readPbes2Cipher(fields: DerReader): { cipher: FileCipher; iv: Uint8Array } {
  const oid = fields.oid();
  if (oid !== PBE_OIDS.rc2) {
    const [make, keyBytes] = supported(PBES2_CIPHERS[oid], oid);
    return { cipher: make(keyBytes), iv: fields.octetString() };
  }
  return fields.sequence((parameters) => ({
    cipher: rc2(supported(RC2_VERSIONS[parameters.smallInteger()], 'RC2 of this key size')),
    iv: parameters.octetString(),
  }));
}

/** RFC 8018 §A.2. */
function readPbkdf2(fields: DerReader, keyBytes: number): Derivation {
  const { salt, iterations } = readStretching(fields, '');
  checkKeyLength(fields, keyBytes);
  const prf = fields.done ? undefined : fields.enter().oid();
  const hash = prf === undefined ? 'SHA-1' : supported(PBKDF2_HASHES[prf], prf);
  const name = `PBKDF2WithHmac${hash.replace('-', '')}`;
  return {
    cost: costOf({ hash, salt, iterations }, keyBytes),
    derive: (password) =>
      KDF.getInstance(name).deriveData(new PBKDF2ParameterSpec(password, salt, iterations, keyBytes)),
  };
}

/** RFC 7914 §7.1. Mixing one block takes about as long as one iteration of PBKDF2. */
function readScrypt(fields: DerReader, keyBytes: number): Derivation {
  const salt = fields.octetString();
  const [N, r, p] = [fields.smallInteger(), fields.smallInteger(), fields.smallInteger()];
  checkKeyLength(fields, keyBytes);
  checkLimit('the size of a salt in bytes', salt.length, X509_LIMITS.saltBytes);
  checkLimit('the memory for scrypt in bytes', 128 * r * Math.max(N, p), X509_LIMITS.scryptBytes);
  const inRange = (cost: number): boolean => cost >= 1 && cost <= 2 ** 16;
  if (!inRange(r) || !inRange(p) || N < 2 || (N & (N - 1)) !== 0 || N >= 2 ** (16 * r)) {
    throw new X509Error('MALFORMED', 'the costs of scrypt are not valid');
  }
  return {
    cost: (N + 8) * r * p,
    derive: (password) =>
      KDF.getInstance('scrypt').deriveData(new ScryptParameterSpec(password, salt, { N, r, p }, keyBytes)),
  };
}

/** Gives the scheme of a `DEK-Info` header: one round of MD5, salted with the start of the IV. */
export function pemScheme({ cipher: name, ivHex }: DekInfo): Scheme {
  const [make, keyBytes] = supported(PEM_CIPHERS[name], name);
  const cipher = make(keyBytes);
  const iv = checkIv(fromHex(ivHex), cipher);
  const stretching = { hash: 'MD5', salt: iv.subarray(0, 8), iterations: 1 };
  return {
    encoding: 'utf8',
    cost: 1,
    cipher,
    derive: (password) => join(deriveChained(password, stretching, keyBytes), iv),
  };
}

function checkKeyLength(fields: DerReader, keyBytes: number): void {
  if (fields.has(Tag.INTEGER) && fields.smallInteger() !== keyBytes) {
    throw new X509Error('MALFORMED', 'the length of the derived key does not fit the cipher');
  }
}

function checkIv(iv: Uint8Array, { blockBytes }: FileCipher): Uint8Array {
  if (iv.length !== blockBytes) throw new X509Error('MALFORMED', 'the length of the IV does not fit the cipher');
  return iv;
}

/** Joins a key and an IV, and wipes the key. */
function join(key: Uint8Array, iv: Uint8Array): Uint8Array {
  return withSecret(key, () => concatBytes([key, iv]));
}

/** Gives what a table holds for an algorithm, which must be something. */
export function supported<Value>(value: Value | undefined, algorithm: string): Value {
  if (value !== undefined) return value;
  throw new X509Error('UNSUPPORTED_ALGORITHM', `unsupported algorithm ${algorithm} in the file's password protection`);
}
