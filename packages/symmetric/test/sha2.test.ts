import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';
import { toHex, utf8 } from '@anycurve/testing';
import * as noble from '@noble/hashes/sha2.js';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import * as symmetric from '../src/index.ts';
import { bytes, describeBackends, expectBytes, expectCode, LENGTHS, LONG, random, unaligned, upTo } from './support.ts';

const { hmac, hmacKey, pbkdf1, pbkdf2, pbkdf2Async, sha256, sha512 } = symmetric;

describeBackends('SHA-2', () => {
  describe.each(['sha224', 'sha256', 'sha384', 'sha512', 'sha512_224', 'sha512_256'])('%s', (id) => {
    const hash = symmetric[id];
    const name = id.replace('_', '-');
    const opensslHash = (message) => createHash(name).update(message).digest();
    const opensslHmac = (key, message) => createHmac(name, key).update(message).digest();

    it('agrees with OpenSSL at every length, whole and after a few bytes', () => {
      for (const length of LENGTHS) {
        const message = unaligned(random(length));
        const expected = opensslHash(message);
        expectBytes(hash.digest(message), expected, length);
        expectBytes(
          hash.create().update(message.subarray(0, 16)).update(message.subarray(16)).digest(),
          expected,
          length,
        );
      }
    });

    it('agrees with @noble/hashes however the message is cut, and a clone goes its own way', () => {
      fc.assert(
        fc.property(fc.array(fc.oneof(bytes(0, 300), bytes(64))), (parts) => {
          const expected = noble[id](Buffer.concat(parts));
          const hasher = hash.create();
          for (const part of parts) hasher.update(part).clone().update(part).digest();
          expectBytes(hasher.digest(), expected);
          expectBytes(hash.digest(parts), expected);
        }),
      );
    });

    it("gives OpenSSL's HMAC for every length of key and of message", () => {
      for (const length of [...upTo(270), LONG]) {
        for (const [key, message] of [
          [random(length), random(20)],
          [random(20), random(length)],
        ]) {
          const expected = opensslHmac(key, message);
          const mac = hmacKey(hash, key);
          expectBytes(hmac(hash, key, message), expected, length);
          expectBytes(mac.create().update(message).clone().digest(), expected, length);
          expectBytes(mac.digest([message.subarray(0, 7), message.subarray(7)]), expected, length);
        }
      }
    });

    it("gives OpenSSL's PBKDF2", () => {
      const count = (max) => fc.integer({ min: 1, max });
      fc.assert(
        fc.property(bytes(0, 200), bytes(0, 200), count(5), count(200), (password, salt, iterations, length) => {
          const expected = pbkdf2Sync(password, salt, iterations, length, name);
          expectBytes(pbkdf2(hash, password, { salt, iterations, length }), expected);
        }),
      );
    });

    it.each([1, 2, 4097, 4098])('runs %i iterations of PBKDF1 and PBKDF2', (iterations) => {
      const [password, salt] = [random(9), random(8)];
      const stretching = { salt, iterations, length: 20 };
      const expected = upTo(iterations).reduce(opensslHash, Buffer.concat([password, salt]));
      expectBytes(pbkdf1(hash, password, stretching), expected.subarray(0, 20));
      expectBytes(pbkdf2(hash, password, stretching), pbkdf2Sync(password, salt, iterations, 20, name));
    });
  });

  it('gives the digest of "abc" from the examples of FIPS 180', () => {
    expect(toHex(sha256.digest(utf8('abc')))).toBe('ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad');
  });

  it('lets other work use the module, and the password be reused, during an asynchronous PBKDF2', async () => {
    const [password, salt] = [random(9), random(8)];
    const expected = pbkdf2Sync(password, salt, 10_000, 40, 'sha256');
    let now = Date.now();
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 15));
    let turns = 0;
    const timer = setInterval(() => (turns += hmac(sha256, salt, salt).length / 32));
    const pending = pbkdf2Async(sha256, password, { salt, iterations: 10_000, length: 40 });
    password.fill(0);
    salt.fill(0);
    const key = await pending;
    clearInterval(timer);
    clock.mockRestore();
    expectBytes(key, expected);
    expect(turns).toBeGreaterThan(0);
  });

  it('refuses bad arguments, and use after the end', async () => {
    const stretching = { salt: random(8), iterations: 1, length: 32 };
    expectCode(() => sha256.digest('abc'), 'INVALID_ARGUMENT');
    expectCode(() => sha256.digest([1, 2]), 'INVALID_ARGUMENT');
    expectCode(() => sha512.create().update('abc'), 'INVALID_ARGUMENT');
    expectCode(() => hmac(sha256, undefined, random(1)), 'INVALID_ARGUMENT');
    expectCode(() => hmacKey(noble.sha256, random(1)), 'INVALID_ARGUMENT');
    expectCode(() => pbkdf1(sha256, random(1), { ...stretching, length: 33 }), 'INVALID_ARGUMENT');
    expectCode(() => pbkdf2(sha256, random(1)), 'INVALID_ARGUMENT');
    for (const fault of [{ iterations: 0 }, { iterations: 2 ** 32 }, { length: 1.5 }, { salt: 'salt' }]) {
      expectCode(() => pbkdf2(sha256, random(1), { ...stretching, ...fault }), 'INVALID_ARGUMENT');
    }
    await expect(pbkdf2Async(sha256, 'password', stretching)).rejects.toThrow('the password must be a Uint8Array');
    const hasher = sha256.create();
    hasher.digest();
    expectCode(() => hasher.digest(), 'DESTROYED');
    const mac = hmacKey(sha256, random(1));
    mac.destroy();
    expectCode(() => mac.create(), 'DESTROYED');
  });
});

it('counts a message of more than 2³² bits', () => {
  const chunk = random(2 ** 20);
  const [ours, theirs] = [sha512.create(), createHash('sha512')];
  for (let count = 0; count <= 512; count++) for (const hasher of [ours, theirs]) hasher.update(chunk);
  expectBytes(ours.digest(), theirs.digest());
});
