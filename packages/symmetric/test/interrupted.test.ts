import { createCipheriv, createHmac, pbkdf2Sync } from 'node:crypto';
import { runInNewContext } from 'node:vm';
import { toHex } from '@anycurve/testing';
import { expect, it, vi } from 'vitest';
import { aesGcm, hmac, pbkdf2, pbkdf2Async, sha256, warmUp } from '../src/index.ts';

const [key, nonce, message] = [32, 12, 100].map((length) => new Uint8Array(length).fill(length));

/** Starts work without end, which a timeout stops without running any `finally`. */
function interrupt() {
  warmUp();
  const work = () => pbkdf2(sha256, key, { salt: nonce, iterations: 1e9, length: 32 });
  expect(() => runInNewContext('work()', { work }, { timeout: 200 })).toThrow(/timed out/);
}

it('gives right results after a call was cut off', () => {
  interrupt();
  expect(toHex(hmac(sha256, nonce, message))).toBe(createHmac('sha256', nonce).update(message).digest('hex'));
  interrupt();
  const theirs = createCipheriv('aes-256-gcm', key, nonce);
  const expected = Buffer.concat([theirs.update(message), theirs.final(), theirs.getAuthTag()]);
  expect(toHex(aesGcm(key).seal(nonce, message))).toBe(toHex(expected));
});

it('copies a password before the caller can wipe it, however late the clock runs', async () => {
  let now = 0;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 1000));
  const password = key.slice();
  const derived = pbkdf2Async(sha256, password, { salt: nonce, iterations: 2, length: 32 });
  password.fill(0);
  clock.mockRestore();
  expect(toHex(await derived)).toBe(toHex(pbkdf2Sync(key, nonce, 2, 32, 'sha256')));
});
