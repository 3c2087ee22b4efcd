import { der, type DerReader } from '@anycurve/der';
import { sameBytes, wiping } from '@anycurve/internal/bytes';
import { Cipher, MessageDigest, type SecretKey, SecretKeySpec } from '@anycurve/spi';
import { unlessBadCiphertext } from '../failure.ts';
import { runCbc } from './blocks.ts';
import { AES_KEY_BYTES, aesOid, nameOfCipher, TRIPLE_DES } from './table.ts';

/** A way to encrypt one key under another. */
export interface KeyWrap {
  readonly name: string;
  /** Its AlgorithmIdentifier. */
  readonly encoded: Uint8Array;
  /** The length of the key that wraps, or `undefined` if the algorithm is not supported. */
  readonly keyBytes: number | undefined;
  /** The provider API's name for that key. */
  readonly algorithm: 'AES' | 'DESede';
}

/** RFC 3217 §3 */
const TRIPLE_DES_WRAP = {
  oid: '1.2.840.113549.1.9.16.3.6',
  iv: [0x4a, 0xdd, 0xa2, 0x2c, 0x79, 0xe8, 0x21, 0x05],
  wrappedBytes: 40,
};

/** Gives the AES key wrap of RFC 3394, as RFC 3565 §2.3.2 names it. */
export function aesWrap(keyBytes: number): KeyWrap {
  const oid = aesOid(keyBytes, 'KW');
  return { name: nameOfCipher(oid), encoded: der.sequence(der.oid(oid)), keyBytes, algorithm: 'AES' };
}

/** Reads the AlgorithmIdentifier of a key wrap. It is kept as it came, since key derivations take it in. */
export function readKeyWrap(reader: DerReader): KeyWrap {
  const fields = reader.enter();
  const oid = fields.oid();
  const encoded = der.sequence(der.oid(oid), !fields.done && fields.reframedElement());
  fields.end();
  if (oid === TRIPLE_DES_WRAP.oid) return { name: '3DES-KW', encoded, keyBytes: 24, algorithm: 'DESede' };
  const keyBytes = AES_KEY_BYTES.find((each) => aesOid(each, 'KW') === oid);
  return { name: nameOfCipher(oid), encoded, keyBytes, algorithm: 'AES' };
}

/** Lends bytes to a job as a key, and destroys both afterwards. */
export function withKey<Result>(bytes: Uint8Array, algorithm: string, job: (key: SecretKey) => Result): Result {
  const key = wiping(bytes, () => new SecretKeySpec(bytes, algorithm));
  try {
    return job(key);
  } finally {
    key.destroy();
  }
}

/** Wraps a key with AES. */
export function wrapKey(wrapping: SecretKey, contentKey: Uint8Array): Uint8Array {
  const cipher = Cipher.getInstance('AES/KW/NoPadding');
  cipher.init(Cipher.ENCRYPT_MODE, wrapping);
  return cipher.doFinal(contentKey);
}

/** Unwraps a key, or gives `undefined` if its check fails. */
export function unwrapKey({ algorithm }: KeyWrap, wrapping: SecretKey, wrapped: Uint8Array): Uint8Array | undefined {
  if (algorithm === 'DESede') return unwrapTripleDes(wrapping, wrapped);
  const cipher = Cipher.getInstance('AES/KW/NoPadding');
  cipher.init(Cipher.DECRYPT_MODE, wrapping);
  return unlessBadCiphertext(() => cipher.doFinal(wrapped));
}

/** RFC 3217 §3.2. As in OpenSSL, the parity bits of the key are not checked: the checksum covers them. */
function unwrapTripleDes(wrapping: SecretKey, wrapped: Uint8Array): Uint8Array | undefined {
  if (wrapped.length !== TRIPLE_DES_WRAP.wrappedBytes) return undefined;
  const { blockBytes, keyBytes } = TRIPLE_DES;
  const decrypt = (iv: Uint8Array, input: Uint8Array): Uint8Array =>
    runCbc(TRIPLE_DES, Cipher.DECRYPT_MODE, wrapping, iv, input);
  const inner = decrypt(Uint8Array.from(TRIPLE_DES_WRAP.iv), wrapped).reverse();
  return wiping(decrypt(inner.subarray(0, blockBytes), inner.subarray(blockBytes)), (checked) => {
    const digest = MessageDigest.getInstance('SHA-1').digest(checked.subarray(0, keyBytes));
    const isGood = sameBytes(digest.subarray(0, blockBytes), checked.subarray(keyBytes));
    return isGood ? checked.slice(0, keyBytes) : undefined;
  });
}
