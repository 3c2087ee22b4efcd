import { execFileSync } from 'node:child_process';
import { createCipheriv } from 'node:crypto';
import { fromHex, toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decryptDesCbc, decryptRc2Cbc, decryptRc4, encryptDesCbc } from '../src/legacy/index.ts';
import { bytes, expectBytes, expectCode, random } from './support.ts';

/** Encrypts with OpenSSL's legacy provider, which Node loads only at its start. */
function opensslLegacy(name, key, iv, plaintext) {
  const script = `
    const [key, iv, plaintext] = process.argv.slice(1).map((hex) => Buffer.from(hex, 'hex'));
    process.stdout.write(crypto.createCipheriv('${name}', key, iv).setAutoPadding(false).update(plaintext));`;
  return execFileSync(process.execPath, [
    '--openssl-legacy-provider',
    '-e',
    script,
    ...[key, iv, plaintext].map(toHex),
  ]);
}

describe('the legacy ciphers', () => {
  it('agree with OpenSSL on DES and on triple DES with two and three keys, both ways', () => {
    fc.assert(
      fc.property(fc.oneof(bytes(8), bytes(16), bytes(24)), bytes(8), bytes(0, 64), (key, iv, data) => {
        const blocks = data.subarray(data.length % 8);
        const threeKeys = Buffer.concat([key, key, key]).subarray(0, 24);
        const expected = createCipheriv('des-ede3-cbc', threeKeys, iv).setAutoPadding(false).update(blocks);
        expectBytes(encryptDesCbc(key, iv, blocks), expected);
        expectBytes(decryptDesCbc(key, iv, expected), blocks);
      }),
    );
  });

  it.each([
    ['rc2-40-cbc', 5],
    ['rc2-64-cbc', 8],
    ['rc2-cbc', 16],
  ])("decrypt OpenSSL's %s", (name, keyBytes) => {
    const [key, iv, plaintext] = [random(keyBytes), random(8), random(800)];
    expectBytes(decryptRc2Cbc(key, iv, opensslLegacy(name, key, iv, plaintext)), plaintext);
  });

  it.each([
    ['rc4-40', 5],
    ['rc4', 16],
  ])("decrypt OpenSSL's %s", (name, keyBytes) => {
    const [key, plaintext] = [random(keyBytes), random(777)];
    expectBytes(decryptRc4(key, opensslLegacy(name, key, new Uint8Array(), plaintext)), plaintext);
  });

  it('give the first key stream of RFC 6229', () => {
    expect(toHex(decryptRc4(fromHex('0102030405'), new Uint8Array(8)))).toBe('b2396305f03dc027');
  });

  it('refuse keys, IVs and inputs of the wrong length', () => {
    for (const decrypt of [decryptDesCbc, decryptRc2Cbc]) {
      expectCode(() => decrypt(random(0), random(8), random(8)), 'WRONG_LENGTH');
      expectCode(() => decrypt(random(129), random(8), random(8)), 'WRONG_LENGTH');
      expectCode(() => decrypt(random(8), random(16), random(8)), 'WRONG_LENGTH');
      expectCode(() => decrypt(random(8), random(8), random(9)), 'WRONG_LENGTH');
    }
    for (const length of [0, 257]) expectCode(() => decryptRc4(random(length), random(8)), 'WRONG_LENGTH');
    expectCode(() => decryptRc4(random(5), 'text'), 'INVALID_ARGUMENT');
  });
});
