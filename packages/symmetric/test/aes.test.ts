import { fromHex, toHex } from '@anycurve/testing';
import { cmac } from '@noble/ciphers/aes.js';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { aes, aesCmac } from '../src/index.ts';
import {
  aesKeys,
  bytes,
  describeBackends,
  expectBytes,
  expectCode,
  LENGTHS,
  LONG,
  opensslAes,
  random,
  unaligned,
  upTo,
} from './support.ts';

function checkModes(key, iv, data) {
  const cipher = aes(key);
  expectBytes(cipher.ctr(iv, data), opensslAes('ctr', key, iv, data), data.length);
  const blocks = data.subarray(data.length % 16);
  const [ecb, cbc] = [opensslAes('ecb', key, null, blocks), opensslAes('cbc', key, iv, blocks)];
  expectBytes(cipher.encryptEcb(blocks), ecb, data.length);
  expectBytes(cipher.decryptEcb(ecb), blocks, data.length);
  expectBytes(cipher.encryptCbc(iv, blocks), cbc, data.length);
  expectBytes(cipher.decryptCbc(iv, cbc), blocks, data.length);
}

describeBackends('AES', () => {
  it.each([
    [16, '69c4e0d86a7b0430d8cdb78070b4c55a'],
    [24, 'dda97ca4864cdfe06eaf70a0ec0d7191'],
    [32, '8ea2b7ca516745bfeafc49904b496089'],
  ])('gives the example of FIPS 197 for a key of %i bytes', (length, expected) => {
    const block = fromHex('00112233445566778899aabbccddeeff');
    expect(toHex(aes(Uint8Array.from(upTo(length))).encryptEcb(block))).toBe(expected);
  });

  it.each([16, 24, 32])('agrees with OpenSSL in every mode at every length, with a key of %i bytes', (keyBytes) => {
    for (const length of LENGTHS) checkModes(random(keyBytes), random(16), unaligned(random(length)));
  });

  it('agrees with OpenSSL on any key and message', () => {
    fc.assert(fc.property(aesKeys, bytes(16), bytes(0, 600), checkModes));
  });

  it('takes every byte through the S-box in every place, in the first round and in the key schedule', () => {
    const zeros = new Uint8Array(16);
    for (const value of upTo(256)) {
      checkModes(zeros, zeros, new Uint8Array(128).fill(value));
      checkModes(new Uint8Array(32).fill(value), zeros, zeros);
    }
  });

  it('carries the counter through all 128 bits, wherever in a message that happens', () => {
    const key = random(16);
    for (const ones of [4, 8, 12, 16]) {
      for (const before of [...upTo(10), 4095, 4096]) {
        const counter = new Uint8Array(16).fill(0xff, 16 - ones);
        new DataView(counter.buffer).setUint32(12, -1 - before);
        const data = random(16 * before + 200);
        const expected = opensslAes('ctr', key, counter, data);
        const buffer = new Uint8Array(data.length + 5);
        buffer.set(data);
        expectBytes(aes(key).ctr(counter, buffer.subarray(0, -5), buffer.subarray(5)), expected, [ones, before]);
      }
    }
  });

  it.each([-21, 0, 21])('writes over its own input, %i bytes further on, and nowhere else', (shift) => {
    const [cipher, iv] = [aes(random(32)), random(16)];
    for (const length of [48, LONG]) {
      for (const method of ['encryptCbc', 'decryptCbc', 'ctr']) {
        const buffer = random(length + 100);
        const input = buffer.subarray(40, 40 + length);
        const expected = buffer.slice();
        expected.set(cipher[method](iv, input), 40 + shift);
        cipher[method](iv, input, buffer.subarray(40 + shift));
        expectBytes(buffer, expected, method);
      }
    }
  });

  it('refuses bad arguments, and use after destruction', () => {
    const cipher = aes(random(16));
    expectCode(() => aes(random(15)), 'WRONG_LENGTH');
    expectCode(() => cipher.encryptEcb(random(17)), 'WRONG_LENGTH');
    expectCode(() => cipher.decryptCbc(random(12), random(16)), 'WRONG_LENGTH');
    expectCode(() => cipher.ctr(random(12), random(16)), 'WRONG_LENGTH');
    expectCode(() => cipher.ctr(random(16), random(16), random(15)), 'WRONG_LENGTH');
    expectCode(() => cipher.decryptEcb([]), 'INVALID_ARGUMENT');
    cipher.destroy();
    expectCode(() => cipher.encryptEcb(random(16)), 'DESTROYED');
  });
});

describeBackends('CMAC', () => {
  it('gives the first examples of RFC 4493', () => {
    const mac = aesCmac(fromHex('2b7e151628aed2a6abf7158809cf4f3c'));
    expect(toHex(mac.digest([]))).toBe('bb1d6929e95937287fa37d129b756746');
    expect(toHex(mac.digest(fromHex('6bc1bee22e409f96e93d7e117393172a')))).toBe('070a16b46b4d4144f79bdd9dd04a287c');
  });

  it('agrees with @noble/ciphers at every length', () => {
    for (const length of LENGTHS) {
      const [key, message] = [random(16), random(length)];
      expectBytes(aesCmac(key).digest(message), cmac(message, key), length);
    }
  });

  it('does not depend on how the message is cut', () => {
    fc.assert(
      fc.property(aesKeys, fc.array(fc.oneof(bytes(0, 40), bytes(16))), (key, parts) => {
        const hasher = parts.reduce((state, part) => state.update(part).clone(), aesCmac(key).create());
        expectBytes(hasher.digest(), cmac(Buffer.concat(parts), key));
      }),
    );
  });

  it('gives no tag once its key is destroyed, even for a message in progress', () => {
    const mac = aesCmac(random(16));
    const hasher = mac.create().update(random(20)).clone();
    mac.destroy();
    expectCode(() => mac.digest(random(1)), 'DESTROYED');
    expectCode(() => hasher.digest(), 'DESTROYED');
  });
});
