import { createCipheriv } from 'node:crypto';
import { fromHex, seededRandom, toHex } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  BadPaddingError,
  Cipher,
  IllegalBlockSizeError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  IvParameterSpec,
  NoSuchAlgorithmError,
  SecretKeySpec,
  UnsupportedOperationError,
} from '../src/index.ts';
import { getLegacyProvider } from '../src/providers/legacy/index.ts';

const random = seededRandom('legacy');
const { ENCRYPT_MODE, DECRYPT_MODE } = Cipher;

function start(algorithm, mode, key, iv) {
  const cipher = Cipher.getInstance(algorithm, getLegacyProvider());
  cipher.init(mode, new SecretKeySpec(key, 'Generic'), iv && new IvParameterSpec(iv));
  return cipher;
}

describe('the Legacy provider', () => {
  it('is used only when it is asked for', () => {
    getLegacyProvider();
    expect(() => Cipher.getInstance('DESede/CBC/NoPadding')).toThrow(NoSuchAlgorithmError);
  });

  it.each([
    ['DES', 8],
    ['DESede', 16],
    ['DESede', 24],
  ])('runs and pads %s with a key of %i bytes as OpenSSL does', (name, keyBytes) => {
    for (const length of [0, 7, 8, 21]) {
      const [key, iv, plaintext] = [random(keyBytes), random(8), random(length)];
      const theirs = createCipheriv('des-ede3-cbc', Buffer.concat([key, key, key]).subarray(0, 24), iv);
      const expected = Buffer.concat([theirs.update(plaintext), theirs.final()]);
      expect(toHex(start(`${name}/CBC/PKCS5Padding`, ENCRYPT_MODE, key, iv).doFinal(plaintext))).toBe(toHex(expected));
      expect(start(`${name}/CBC/PKCS5Padding`, DECRYPT_MODE, key, iv).doFinal(expected)).toEqual(plaintext);
    }
  });

  it('decrypts the examples of RFC 2268 and RFC 6229', () => {
    const rc2 = start('RC2/CBC/NoPadding', DECRYPT_MODE, fromHex('ffffffffffffffff'), new Uint8Array(8));
    expect(toHex(rc2.doFinal(fromHex('278b27e42e2f0d49')))).toBe('ffffffffffffffff');
    expect(toHex(start('RC4', DECRYPT_MODE, fromHex('0102030405')).doFinal(fromHex('b2396305f0')))).toBe('0000000000');
  });

  it('refuses to encrypt with RC2 or RC4, and refuses bad keys, parameters and input', () => {
    const [key, iv] = [random(16), random(8)];
    expect(() => start('RC2/CBC/NoPadding', ENCRYPT_MODE, key, iv)).toThrow(UnsupportedOperationError);
    expect(() => start('RC4', ENCRYPT_MODE, key)).toThrow(UnsupportedOperationError);
    expect(() => start('DESede/CBC/NoPadding', DECRYPT_MODE, random(8), iv)).toThrow(InvalidKeyError);
    expect(() => start('DES/CBC/NoPadding', DECRYPT_MODE, key, iv)).toThrow(InvalidKeyError);
    expect(() => start('RC4', DECRYPT_MODE, random(4))).toThrow(InvalidKeyError);
    expect(() => start('RC4', DECRYPT_MODE, key, iv)).toThrow(InvalidAlgorithmParameterError);
    expect(() => start('DESede/CBC/NoPadding', DECRYPT_MODE, key, key)).toThrow(InvalidAlgorithmParameterError);
    expect(() => start('DESede/CBC/NoPadding', DECRYPT_MODE, key, iv).doFinal(random(9))).toThrow(
      IllegalBlockSizeError,
    );
    const unpadded = start('DESede/CBC/NoPadding', ENCRYPT_MODE, key, iv).doFinal(new Uint8Array(16).fill(9));
    expect(() => start('DESede/CBC/PKCS5Padding', DECRYPT_MODE, key, iv).doFinal(unpadded)).toThrow(BadPaddingError);
  });
});
