import { Cipher, IvParameterSpec, SecretKeySpec } from '@anycurve/spi';
import { getLegacyProvider } from '@anycurve/spi/legacy';

/** A block cipher in CBC mode, whose IV is one block, or a stream cipher, which has no blocks and no IV. */
export interface FileCipher {
  keyBytes: number;
  blockBytes: number;
  /** It is AES, which a provider does quickly. The others take about a microsecond a byte. */
  isFast?: boolean;
  /** Decrypts whole blocks, and leaves the padding on. */
  decrypt(key: Uint8Array, iv: Uint8Array, ciphertext: Uint8Array): Uint8Array;
}

function run(
  cipher: Cipher,
  direction: 'encrypt' | 'decrypt',
  key: Uint8Array,
  iv: Uint8Array | null,
  input: Uint8Array,
): Uint8Array {
  const secret = new SecretKeySpec(key, cipher.getAlgorithm().split('/')[0]);
  try {
    cipher.init(
      direction === 'encrypt' ? Cipher.ENCRYPT_MODE : Cipher.DECRYPT_MODE,
      secret,
      iv && new IvParameterSpec(iv),
    );
    return cipher.doFinal(input);
  } finally {
    secret.destroy();
  }
}

/** Runs AES in CBC mode: encryption adds padding, and decryption leaves it on. */
export function runAes(
  direction: 'encrypt' | 'decrypt',
  key: Uint8Array,
  iv: Uint8Array,
  input: Uint8Array,
): Uint8Array {
  const cipher = Cipher.getInstance(direction === 'encrypt' ? 'AES/CBC/PKCS5Padding' : 'AES/CBC/NoPadding');
  return run(cipher, direction, key, iv, input);
}

function legacy(algorithm: string, keyBytes: number, blockBytes: number): FileCipher {
  return {
    keyBytes,
    blockBytes,
    decrypt: (key, iv, ciphertext) =>
      run(Cipher.getInstance(algorithm, getLegacyProvider()), 'decrypt', key, blockBytes > 0 ? iv : null, ciphertext),
  };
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
  return legacy(keyBytes === 8 ? 'DES/CBC/NoPadding' : 'DESede/CBC/NoPadding', keyBytes, 8);
}

/** RC2 with as many effective bits as its key has, which is how every known writer uses it. */
export function rc2(keyBytes: number): FileCipher {
  return legacy('RC2/CBC/NoPadding', keyBytes, 8);
}

/** RC4. */
export function rc4(keyBytes: number): FileCipher {
  return legacy('RC4', keyBytes, 0);
}
