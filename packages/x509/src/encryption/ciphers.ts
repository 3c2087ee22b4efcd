import { Cipher, IvParameterSpec, SecretKeySpec } from '@anycurve/spi';
import { decryptCbc } from './cbc.ts';
import { desDecryptor } from './des.ts';
import { rc2Decryptor } from './rc2.ts';
import { decryptRc4 } from './rc4.ts';

/** A block cipher in CBC mode, whose IV is one block, or a stream cipher, which has no blocks and no IV. */
export interface FileCipher {
  keyBytes: number;
  blockBytes: number;
  /** It is AES, which a provider does quickly. The others are written here, and take about a microsecond a byte. */
  isFast?: boolean;
  /** Decrypts whole blocks, and leaves the padding on. */
  decrypt(key: Uint8Array, iv: Uint8Array, ciphertext: Uint8Array): Uint8Array;
}

/** Runs AES in CBC mode: encryption adds padding, and decryption leaves it on. */
export function runAes(
  direction: 'encrypt' | 'decrypt',
  key: Uint8Array,
  iv: Uint8Array,
  input: Uint8Array,
): Uint8Array {
  const cipher = Cipher.getInstance(direction === 'encrypt' ? 'AES/CBC/PKCS5Padding' : 'AES/CBC/NoPadding');
  const secret = new SecretKeySpec(key, 'AES');
  try {
    cipher.init(direction === 'encrypt' ? Cipher.ENCRYPT_MODE : Cipher.DECRYPT_MODE, secret, new IvParameterSpec(iv));
    return cipher.doFinal(input);
  } finally {
    secret.destroy();
  }
}

/** AES with a key of 16, 24 or 32 bytes. */
export function aes(keyBytes: number): FileCipher {
  return {
    keyBytes,
    blockBytes: 16,
    isFast: true,
    decrypt: (key, iv, ciphertext) => runAes('decrypt', key, iv, ciphertext),
  };
}

/** DES with a key of 8 bytes, or triple DES with one of 16 or 24. */
export function des(keyBytes: number): FileCipher {
  return { keyBytes, blockBytes: 8, decrypt: (key, iv, ciphertext) => decryptCbc(desDecryptor(key), iv, ciphertext) };
}

/** RC2 with as many effective bits as its key has, which is how every known writer uses it. */
export function rc2(keyBytes: number): FileCipher {
  return {
    keyBytes,
    blockBytes: 8,
    decrypt: (key, iv, ciphertext) => decryptCbc(rc2Decryptor(key, 8 * keyBytes), iv, ciphertext),
  };
}

/** RC4. */
export function rc4(keyBytes: number): FileCipher {
  return { keyBytes, blockBytes: 0, decrypt: (key, _iv, ciphertext) => decryptRc4(key, ciphertext) };
}
