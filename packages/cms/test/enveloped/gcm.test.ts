import { createCipheriv } from 'node:crypto';
import { Cipher, SecretKeySpec } from '@anycurve/spi';
import { fromHex, toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { GcmStream } from '../../src/enveloped/ciphers/gcm.ts';
import { add, blockOf, elementOf, multiply } from '../../src/enveloped/ciphers/hash-field.ts';
import { inChunks } from './parties.ts';

function expectPlainGcm(key, nonce, data, text, chunkBytes) {
  const reference = createCipheriv(`aes-${8 * key.length}-gcm`, key, nonce).setAAD(data);
  const ciphertext = Buffer.concat([reference.update(text), reference.final()]);
  for (const [mode, input, output] of [
    [Cipher.ENCRYPT_MODE, text, ciphertext],
    [Cipher.DECRYPT_MODE, ciphertext, text],
  ]) {
    const stream = new GcmStream(nonce, mode, new SecretKeySpec(key, 'AES'));
    const chunks = Array.from(inChunks(input, chunkBytes), (chunk) => stream.update(chunk));
    const { last, tag } = stream.finish(data);
    expect(toHex(Buffer.concat([...chunks, last]))).toBe(toHex(output));
    expect(toHex(tag)).toBe(toHex(reference.getAuthTag()));
  }
}

const bytes = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength, size: 'max' });

it("gives OpenSSL's text and tag, however the text is cut", () => {
  const keys = fc.oneof(bytes(16), bytes(24), bytes(32));
  const nonces = fc.oneof(bytes(12), bytes(8, 40));
  const property = fc.property(
    keys,
    nonces,
    bytes(0, 50),
    bytes(0, 900),
    fc.integer({ min: 5, max: 400 }),
    expectPlainGcm,
  );
  fc.assert(property, { numRuns: 150 });
});

it('wraps the counter at 32 bits', () => {
  const key = new Uint8Array(16).fill(7);
  const hashKey = elementOf(createCipheriv('aes-128-ecb', key, null).update(new Uint8Array(16)));
  // H⁻¹ is H to the power 2 + 4 + … + 2¹²⁷. With it, a nonce of one block can be solved for any J₀ = (N·H + L)·H.
  let [inverse, square] = [elementOf(fromHex('80'.padEnd(32, '0'))), hashKey];
  for (let bit = 1; bit < 128; bit++) inverse = multiply(inverse, (square = multiply(square, square)));
  const [firstCounter, lengths] = ['fffffffc', '80'].map((hex) => elementOf(fromHex(hex.padStart(32, '0'))));
  const nonce = blockOf(multiply(add(multiply(firstCounter, inverse), lengths), inverse));
  const fourth = createCipheriv('aes-128-gcm', key, nonce).update(new Uint8Array(64)).subarray(48);
  expect(toHex(fourth)).toBe(toHex(blockOf(hashKey)));
  for (const chunkBytes of [16, 48, 200])
    expectPlainGcm(key, nonce, new Uint8Array(3), new Uint8Array(200), chunkBytes);
});
