import { DerReader, Tag } from '@anycurve/der';
import { fromHex } from '@anycurve/internal/bytes';
import { KDF, PBKDF2ParameterSpec, ScryptParameterSpec } from '@anycurve/spi';
import { X509Error } from '../errors.ts';
import type { DekInfo } from '../formats/pem.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
import { aes, des, type FileCipher, rc2, rc4 } from './ciphers.ts';
import {
  chainedDerivation,
  costOf,
  type Derivation,
  identityOf,
  pkcs12Derivation,
  Pkcs12Purpose,
  type Stretching,
} from './derive.ts';

/** A way of encrypting under a password, with the parameters that one file gives it. */
export interface Scheme {
  cipher: FileCipher;
  /** It gives the key, followed by the IV unless the file states one. */
  derivation: Derivation;
  iv?: Uint8Array;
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

/** Settles the length of a derived key, given the one that the file states, or throws. */
type KeyLength = (stated: number | undefined) => number;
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
const HMAC_HASHES: Table<string> = {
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
    if (oid === PBE_OIDS.pbes2) return fields.sequence(readPbes2);
    const pbes1 = PBES1_SCHEMES[oid];
    const [hash, make, keyBytes] = pbes1 ?? ['SHA-1', ...supported(PKCS12_SCHEMES[oid], oid)];
    const stretching = fields.sequence((parameters) => readStretching(parameters, hash));
    const cipher = make(keyBytes);
    if (pbes1) return { cipher, derivation: chainedDerivation(stretching, 16) };
    const outputs = [
      [Pkcs12Purpose.KEY, keyBytes],
      [Pkcs12Purpose.IV, cipher.blockBytes],
    ] as const;
    return { cipher, derivation: pkcs12Derivation(stretching, outputs) };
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
  const kdf = new DerReader(parameters.element(Tag.SEQUENCE));
  const { cipher, iv } = parameters.sequence(readPbes2Cipher);
  const derivation = readKeyDerivation(kdf, (stated = cipher.keyBytes) => {
    if (stated === cipher.keyBytes) return stated;
    throw new X509Error('MALFORMED', 'the length of the derived key does not fit the cipher');
  });
  return { cipher, derivation, iv: checkIv(iv, cipher) };
}

/** Reads the `keyDerivationFunc` of PBES2 or PBMAC1. */
export function readKeyDerivation(reader: DerReader, keyLength: KeyLength): Derivation {
  return reader.sequence((kdf) => {
    const oid = kdf.oid();
    const read = oid === PBE_OIDS.pbkdf2 ? readPbkdf2 : oid === PBE_OIDS.scrypt ? readScrypt : undefined;
    return kdf.sequence((fields) => supported(read, oid)(fields, keyLength));
  });
}

/** Reads the AlgorithmIdentifier of an HMAC, and gives its hash. */
export function readHmacHash(reader: DerReader): string {
  const oid = reader.enter().oid();
  return supported(HMAC_HASHES[oid], oid);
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
function readPbkdf2(fields: DerReader, keyLength: KeyLength): Derivation {
  const { salt, iterations } = readStretching(fields, '');
  const keyBytes = readKeyLength(fields, keyLength);
  const hash = fields.done ? 'SHA-1' : readHmacHash(fields);
  const name = `PBKDF2WithHmac${hash.replace('-', '')}`;
  return {
    identity: identityOf(name, salt, iterations, keyBytes),
    encoding: 'utf8',
    cost: costOf({ hash, salt, iterations }, keyBytes),
    derive: (password) =>
      KDF.getInstance(name).deriveData(new PBKDF2ParameterSpec(password, salt, iterations, keyBytes)),
  };
}

/** RFC 7914 §7.1. Mixing one block takes about as long as one iteration of PBKDF2. */
function readScrypt(fields: DerReader, keyLength: KeyLength): Derivation {
  const salt = fields.octetString();
  const [N, r, p] = [fields.smallInteger(), fields.smallInteger(), fields.smallInteger()];
  const keyBytes = readKeyLength(fields, keyLength);
  checkLimit('the size of a salt in bytes', salt.length, X509_LIMITS.saltBytes);
  checkLimit('the memory for scrypt in bytes', 128 * r * Math.max(N, p), X509_LIMITS.scryptBytes);
  const inRange = (cost: number): boolean => cost >= 1 && cost <= 2 ** 16;
  if (!inRange(r) || !inRange(p) || N < 2 || (N & (N - 1)) !== 0 || N >= 2 ** (16 * r)) {
    throw new X509Error('MALFORMED', 'the costs of scrypt are not valid');
  }
  return {
    identity: identityOf('scrypt', salt, N, r, p, keyBytes),
    encoding: 'utf8',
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
  return { cipher, derivation: chainedDerivation(stretching, keyBytes), iv };
}

function readKeyLength(fields: DerReader, keyLength: KeyLength): number {
  return keyLength(fields.has(Tag.INTEGER) ? fields.smallInteger() : undefined);
}

function checkIv(iv: Uint8Array, { blockBytes }: FileCipher): Uint8Array {
  if (iv.length !== blockBytes) throw new X509Error('MALFORMED', 'the length of the IV does not fit the cipher');
  return iv;
}

/** Gives what a table holds for an algorithm, which must be something. */
export function supported<Value>(value: Value | undefined, algorithm: string): Value {
  if (value !== undefined) return value;
  throw new X509Error('UNSUPPORTED_ALGORITHM', `unsupported algorithm ${algorithm} in the file's password protection`);
}
