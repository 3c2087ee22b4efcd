import { der, DerReader } from '@anycurve/der';
import { concat, sameBytes, utf8, wiping } from '@anycurve/internal/bytes';
import { MessageDigest, SecureRandom } from '@anycurve/spi';
import { type Passwords, utf16 } from '../encryption/passwords.ts';
import { supported } from '../encryption/schemes.ts';
import { X509Error } from '../errors.ts';

// JKS has one way to protect a key and one to check the file. Both rest on a single round of SHA-1.

const KEY_PROTECTOR = '1.3.6.1.4.1.42.2.17.1.1';
/** The size of a SHA-1 hash, and so of the salt and of both checksums. */
export const CHECKSUM_BYTES = 20;

/** A block of the keystream is a hash of its own, which takes as long as about this many iterations of a loop. */
const BLOCK_COST = 8;

function hashWith(password: string, ...parts: Uint8Array[]): Uint8Array {
  const digest = MessageDigest.getInstance('SHA-1');
  wiping(utf16(password), (bytes) => digest.update(bytes));
  for (const part of parts) digest.update(part);
  return digest.digest();
}

/** Gives the checksum that ends a file. The phrase is part of the format. */
export function storeChecksum(body: Uint8Array, password: string): Uint8Array {
  return hashWith(password, utf8('Mighty Aphrodite'), body);
}

function applyKeystream(input: Uint8Array, salt: Uint8Array, password: string): Uint8Array {
  let block = salt;
  return input.map((byte, i) => {
    if (i % CHECKSUM_BYTES === 0) block = hashWith(password, block);
    return byte ^ block[i % CHECKSUM_BYTES];
  });
}

/** Turns PKCS#8 into an EncryptedPrivateKeyInfo of salt, ciphertext and checksum. */
export function protectKey(plain: Uint8Array, password: string): Uint8Array {
  const salt = new SecureRandom().randomBytes(CHECKSUM_BYTES);
  const sealed = concat([salt, applyKeystream(plain, salt, password), hashWith(password, plain)]);
  return der.sequence(der.sequence(der.oid(KEY_PROTECTOR), der.nullValue()), der.octetString(sealed));
}

/** Decrypts a key, and says whether its checksum holds. */
export function recoverKey(
  info: Uint8Array,
  password: string,
  passwords: Passwords,
): { plain: Uint8Array; isIntact: boolean } {
  const sealed = DerReader.parseSequence(info, (fields) => {
    const oid = fields.enter().oid();
    return supported(oid === KEY_PROTECTOR ? fields.octetString() : undefined, oid);
  });
  if (sealed.length <= 2 * CHECKSUM_BYTES) throw new X509Error('MALFORMED', 'a key in the JKS file is too short');
  passwords.pay(Math.ceil(sealed.length / CHECKSUM_BYTES) * BLOCK_COST);
  const plain = applyKeystream(
    sealed.subarray(CHECKSUM_BYTES, -CHECKSUM_BYTES),
    sealed.subarray(0, CHECKSUM_BYTES),
    password,
  );
  return { plain, isIntact: sameBytes(hashWith(password, plain), sealed.subarray(-CHECKSUM_BYTES)) };
}
