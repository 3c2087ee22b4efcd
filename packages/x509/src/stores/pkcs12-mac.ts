import { DerReader, Tag } from '@anycurve/der';
import { sameBytes, wiping } from '@anycurve/internal/bytes';
import { HASH_OIDS, type HashName } from '@anycurve/internal/hashes';
import { Mac, MessageDigest, SecretKeySpec } from '@anycurve/spi';
import { type Derivation, pkcs12Derivation, Pkcs12Purpose, type Stretching } from '../encryption/derive.ts';
import type { Passwords } from '../encryption/passwords.ts';
import { readHmacHash, readKeyDerivation, readStretching, supported } from '../encryption/schemes.ts';
import { X509Error } from '../errors.ts';
import { PKCS12_OIDS } from './pkcs12-format.ts';

/** The hashes of the MAC. */
const MAC_HASHES: HashName[] = [
  'MD5',
  'SHA-1',
  'SHA-224',
  'SHA-256',
  'SHA-384',
  'SHA-512',
  'SHA-512/224',
  'SHA-512/256',
];

/** RFC 9579 §9: a shorter key could be guessed without the password. */
const MIN_KEY_BYTES = 20;
/** HMAC hashes a key that is longer than its block, and no block is longer than this. */
const MAX_KEY_BYTES = 128;

/** How the key of the MAC is derived, and the hash of its HMAC. */
interface MacScheme {
  derivation: Derivation;
  hash: string;
}

/** Checks a MacData: that of RFC 7292 §4, or PBMAC1. */
export function isMacValid(what: string, content: Uint8Array, macData: Uint8Array, passwords: Passwords): boolean {
  const { derivation, hash, expected } = readMac(macData);
  const matches = (key: Uint8Array): true | undefined => sameBytes(hmac(hash, key, content), expected) || undefined;
  return passwords.unlock(what, derivation, matches) ?? false;
}

/** Reads a MacData. */
export function readMac(macData: Uint8Array): MacScheme & { expected: Uint8Array } {
  const fields = new DerReader(macData).enter();
  const [algorithm, expected] = fields.sequence((info) => [info.enter(), info.octetString()] as const);
  const oid = algorithm.oid();
  return { expected, ...(oid === PKCS12_OIDS.pbmac1 ? algorithm.sequence(readPbmac1) : readClassic(oid, fields)) };
}

function readClassic(oid: string, fields: DerReader): MacScheme {
  const hash = supported(
    MAC_HASHES.find((name) => HASH_OIDS[name] === oid),
    oid,
  );
  const stretching = readStretching(fields, hash);
  fields.end();
  return { derivation: classicDerivation(stretching), hash };
}

/** RFC 7292 §B.4. The key is as long as the hash. */
function classicDerivation(stretching: Stretching): Derivation {
  const keyBytes = MessageDigest.getInstance(stretching.hash).getDigestLength();
  return pkcs12Derivation(stretching, [[Pkcs12Purpose.MAC, keyBytes]]);
}

/**
 * PBMAC1-params (RFC 8018 §A.5). The salt and the count that follow in the MacData are ignored (RFC 9579 §4), and the
 * password is UTF-8, as the RFC's own test files have it and RFC 9879 §6 confirms.
 */
function readPbmac1(parameters: DerReader): MacScheme {
  const derivation = readKeyDerivation(new DerReader(parameters.element(Tag.SEQUENCE)), (stated) => {
    if (stated === undefined) throw new X509Error('MALFORMED', 'PBMAC1 must state the length of its key');
    if (stated >= MIN_KEY_BYTES && stated <= MAX_KEY_BYTES) return stated;
    throw new X509Error('MALFORMED', `the key of PBMAC1 has ${stated} bytes, not ${MIN_KEY_BYTES} to ${MAX_KEY_BYTES}`);
  });
  return { derivation, hash: readHmacHash(parameters) };
}

/** Gives the MAC of RFC 7292 §5.1, under a password that is already encoded. */
export function pkcs12Mac(content: Uint8Array, password: Uint8Array, stretching: Stretching): Uint8Array {
  return wiping(classicDerivation(stretching).derive(password), (key) => hmac(stretching.hash, key, content));
}

/** Gives the HMAC of a file's content. */
export function hmac(hash: string, keyBytes: Uint8Array, content: Uint8Array): Uint8Array {
  const name = `Hmac${hash.replace('-', '')}`;
  const key = new SecretKeySpec(keyBytes, name);
  try {
    const mac = Mac.getInstance(name);
    mac.init(key);
    return mac.doFinal(content);
  } finally {
    key.destroy();
  }
}
