import { runInNewContext } from 'node:vm';
import { describeWith, fromHex, readCavp, toHex, vectors } from '@anycurve/testing';
import { gcm } from '@noble/ciphers/aes.js';
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { aesGcm, chacha20Poly1305 } from '../src/index.ts';
import {
  aesKeys,
  bytes,
  describeBackends,
  expectBytes,
  expectCode,
  LENGTHS,
  LONG,
  opensslAes,
  opensslSeal,
  random,
  unaligned,
  upTo,
} from './support.ts';

const CIPHERS = [
  { name: 'aes-128-gcm', create: aesGcm, keyBytes: 16, peer: gcm },
  { name: 'aes-192-gcm', create: aesGcm, keyBytes: 24, peer: gcm },
  { name: 'aes-256-gcm', create: aesGcm, keyBytes: 32, peer: gcm },
  { name: 'chacha20-poly1305', create: chacha20Poly1305, keyBytes: 32, peer: chacha20poly1305 },
];

/** The product in GCM's field (SP 800-38D §6.3), on blocks read as big-endian numbers. */
function multiply(x, y) {
  let product = 0n;
  for (let bit = 127n; bit >= 0n; bit--, y = (y >> 1n) ^ (y & 1n ? 0xe1n << 120n : 0n)) {
    if ((x >> bit) & 1n) product ^= y;
  }
  return product;
}

/** A nonce of 16 bytes whose first counter block is `wanted`: it solves (nonce·H + length)·H = wanted. */
function nonceFor(key, wanted) {
  let square = BigInt(`0x${toHex(opensslAes('ecb', key, null, new Uint8Array(16)))}`);
  let inverse = 1n << 127n;
  for (let bit = 1; bit < 128; bit++) inverse = multiply(inverse, (square = multiply(square, square)));
  return fromHex(
    multiply(multiply(wanted, inverse) ^ 128n, inverse)
      .toString(16)
      .padStart(32, '0'),
  );
}

describeBackends('authenticated ciphers', () => {
  describe.each(CIPHERS)('$name', ({ name, create, keyBytes, peer }) => {
    const [key, nonce, header] = [random(keyBytes), random(12), random(13)];

    it('agrees with OpenSSL at every length of text and of associated data', () => {
      const cipher = create(key);
      for (const length of LENGTHS) {
        const data = unaligned(random(length));
        for (const [plaintext, associated] of [
          [data, header],
          [header, data],
        ]) {
          const expected = opensslSeal(name, key, nonce, plaintext, associated);
          expectBytes(cipher.seal(nonce, plaintext, associated), expected, length);
          expectBytes(cipher.open(nonce, expected, associated), plaintext, length);
        }
      }
    });

    it('agrees with @noble/ciphers on any key, nonce and message', () => {
      fc.assert(
        fc.property(bytes(keyBytes), bytes(12), bytes(0, 2000), bytes(0, 1200), (key, nonce, plaintext, associated) => {
          expectBytes(create(key).seal(nonce, plaintext, associated), peer(key, nonce, associated).encrypt(plaintext));
        }),
      );
    });

    it('refuses a change to any byte, and then writes nothing', () => {
      const cipher = create(key);
      for (const length of [0, 33, LONG]) {
        const parts = [nonce.slice(), cipher.seal(nonce, random(length), header), header.slice()];
        const output = new Uint8Array(length);
        for (const part of parts) {
          for (const index of length === LONG ? [0, part.length >> 1, part.length - 1] : upTo(part.length)) {
            part[index] ^= 1 << (index & 7);
            expectCode(() => cipher.openInto(...parts, output), 'BAD_TAG');
            part[index] ^= 1 << (index & 7);
          }
        }
        expectBytes(output, new Uint8Array(length));
        expect(cipher.openInto(...parts, output)).toBe(length);
      }
      expectCode(() => cipher.open(nonce, random(15)), 'BAD_TAG');
    });

    it.each([-21, 0, 21])('writes over its own input, %i bytes further on, and nowhere else', (shift) => {
      const cipher = create(key);
      for (const length of [100, LONG]) {
        const plaintext = random(length);
        const sealed = opensslSeal(name, key, nonce, plaintext, header);
        for (const [method, input, result] of [
          ['sealInto', plaintext, sealed],
          ['openInto', sealed, plaintext],
        ]) {
          const buffer = random(length + 100);
          buffer.set(input, 40);
          const expected = buffer.slice();
          expected.set(result, 40 + shift);
          const written = cipher[method](nonce, buffer.subarray(40, 40 + input.length), header, buffer, 40 + shift);
          expect(written).toBe(result.length);
          expectBytes(buffer, expected, method);
        }
      }
    });

    it('keeps a key of its own until it is destroyed', () => {
      const given = Buffer.from(key);
      const cipher = create(given);
      given.fill(0);
      expectBytes(cipher.seal(nonce, header), opensslSeal(name, key, nonce, header, new Uint8Array()));
      cipher.destroy();
      expectCode(() => cipher.seal(nonce, header), 'DESTROYED');
      expectCode(() => cipher.open(nonce, random(20)), 'DESTROYED');
    });

    it('takes bytes from another realm', () => {
      const foreign = (values) => runInNewContext('Uint8Array').from(values);
      const sealed = create(foreign(key)).seal(foreign(nonce), foreign(header), foreign(header));
      expectBytes(sealed, opensslSeal(name, key, nonce, header, header));
    });

    it('refuses bad arguments', () => {
      const cipher = create(key);
      expectCode(() => create(random(20)), 'WRONG_LENGTH');
      expectCode(() => create('a key of 32 letters, as a string'), 'INVALID_ARGUMENT');
      for (const length of [0, 7, 129]) expectCode(() => cipher.seal(random(length), header), 'WRONG_LENGTH');
      expectCode(() => cipher.seal(nonce, 'text'), 'INVALID_ARGUMENT');
      expectCode(() => cipher.seal(nonce, header, 'text'), 'INVALID_ARGUMENT');
      expectCode(() => cipher.sealInto(nonce, header, undefined, new Uint8Array(29), 1), 'WRONG_LENGTH');
      for (const offset of [-1, 0.5, 100]) {
        expectCode(() => cipher.sealInto(nonce, header, undefined, new Uint8Array(99), offset), 'INVALID_ARGUMENT');
      }
      const huge = (length) => Object.defineProperty(new Uint8Array(), 'length', { value: length });
      expectCode(() => cipher.sealInto(nonce, huge(2 ** 36 - 31), undefined, huge(2 ** 37)), 'WRONG_LENGTH');
    });
  });

  it('gives test case 2 of the GCM specification', () => {
    const sealed = aesGcm(new Uint8Array(16)).seal(new Uint8Array(12), new Uint8Array(16));
    expect(toHex(sealed)).toBe('0388dace60b6a392f328c2b971b2fe78ab6e47d42cec13bdf53a67b21257bddf');
  });

  it('agrees with OpenSSL on GCM with any length of nonce and tag', () => {
    fc.assert(
      fc.property(
        aesKeys,
        bytes(8, 128),
        bytes(0, 200),
        fc.integer({ min: 12, max: 16 }),
        (key, nonce, text, tagLength) => {
          const cipher = aesGcm(key, { tagLength });
          const sealed = opensslSeal(`aes-${8 * key.length}-gcm`, key, nonce, text, nonce, tagLength);
          expectBytes(cipher.seal(nonce, text, nonce), sealed);
          expectBytes(cipher.open(nonce, sealed, nonce), text);
          sealed[sealed.length - 1] ^= 1;
          expectCode(() => cipher.open(nonce, sealed, nonce), 'BAD_TAG');
        },
      ),
    );
  });

  it("wraps GCM's counter within its last 32 bits", () => {
    const key = random(16);
    for (const before of upTo(10)) {
      const nonce = nonceFor(key, (7n << 32n) - 1n - BigInt(before));
      const sealed = aesGcm(key).seal(nonce, new Uint8Array(300));
      const wrapped = opensslAes('ecb', key, null, fromHex('00000000 00000000 00000006 00000000'));
      expectBytes(sealed.subarray(16 * before, 16 * before + 16), wrapped);
      expectBytes(sealed, opensslSeal('aes-128-gcm', key, nonce, new Uint8Array(300), new Uint8Array()));
    }
  });

  it('refuses short tags, misspelt options, and any nonce for ChaCha20 but one of 12 bytes', () => {
    for (const options of [{ tagLength: 11 }, { tagLength: 128 }, { tagBytes: 12 }, 12]) {
      expectCode(() => aesGcm(random(16), options), 'INVALID_ARGUMENT');
    }
    for (const length of [8, 24]) {
      expectCode(() => chacha20Poly1305(random(32)).seal(random(length), random(1)), 'WRONG_LENGTH');
    }
  });

  describeWith([vectors('nist-symmetric')], "NIST's vectors for GCM", () => {
    const files = ['EncryptExtIV', 'Decrypt'].flatMap((kind) => [128, 192, 256].map((bits) => `gcm${kind}${bits}.rsp`));

    it.each(files)('passes %s, and refuses the nonces and tags that are too short', (file) => {
      const counts = { good: 0, forged: 0, refused: 0 };
      for (const { values } of readCavp('nist-symmetric', 'gcm', file)) {
        const [key, nonce, associated, tag] = [values.Key, values.IV, values.AAD, values.Tag].map(fromHex);
        const cipher = () => aesGcm(key, { tagLength: tag.length });
        const open = () => cipher().open(nonce, fromHex(values.CT + values.Tag), associated);
        if (tag.length < 12 || nonce.length < 8) {
          expectCode(open, tag.length < 12 ? 'INVALID_ARGUMENT' : 'WRONG_LENGTH');
          counts.refused++;
        } else if (values.PT === undefined) {
          expectCode(open, 'BAD_TAG');
          counts.forged++;
        } else {
          expect(toHex(open())).toBe(values.PT);
          expect(toHex(cipher().seal(nonce, fromHex(values.PT), associated))).toBe(values.CT + values.Tag);
          counts.good++;
        }
      }
      expect(counts.good).toBeGreaterThan(25);
      expect(counts.forged).toBe(file.includes('Decrypt') ? counts.good : 0);
    });
  });
});
