import { constants, generateKeyPairSync, privateDecrypt } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { bigIntToBytes, residueRing } from '../src/index.ts';
import { BACKENDS, edgeValues, mod, modPower, numbers, oddModuli } from './moduli.ts';

// After 1,736 and 7,048 bits the limbs get narrower, so the columns are at their fullest there.
const WIDTHS = [2, 8, 9, 54, 55, 80, 112, 113, 256, 1024, 1025, 1736, 1737, 2048, 4096, 7048, 7049, 16_384];

describe.each(BACKENDS)('a residue ring on %s', (backend) => {
  it.each(WIDTHS)('computes as BigInt does modulo numbers of %i bits', (bits) => {
    for (const modulus of oddModuli(bits)) {
      const ring = residueRing(modulus, { backend });
      const values = edgeValues(modulus);
      for (const [index, x] of values.entries()) {
        const y = values[(5 * index + 3) % values.length];
        const [a, b] = [ring.fromBigInt(x), ring.fromBigInt(y)];
        const results = [ring.add(a, b), ring.subtract(a, b), ring.multiply(a, b), ring.square(ring.negate(a))];
        expect(results.map((z) => ring.toBigInt(z))).toEqual([x + y, x - y, x * y, x * x].map((z) => mod(z, modulus)));
      }
      const [base, exponent, long] = [values.at(-1)!, numbers('exponent')(40), 2n ** BigInt(16 * ring.byteLength) - 1n];
      const powered = ring.power(ring.fromBigInt(base), bigIntToBytes(exponent, 6));
      expect(ring.toBigInt(powered)).toBe(modPower(base, exponent, modulus));
      expect(ring.toBigInt(ring.reduceBytes(bigIntToBytes(long, 2 * ring.byteLength)))).toBe(long % modulus);
    }
  });

  it("agrees with OpenSSL's raw RSA", () => {
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const { n, d } = privateKey.export({ format: 'jwk' });
    const ring = residueRing(Buffer.concat([Buffer.of(0), Buffer.from(n!, 'base64url')]), { backend });
    const message = bigIntToBytes(numbers('message')(2040), 256);
    const expected = privateDecrypt({ key: privateKey, padding: constants.RSA_NO_PADDING }, message);
    expect(ring.toBytes(ring.power(ring.fromBytes(message), Buffer.from(d!, 'base64url')))).toEqual(
      new Uint8Array(expected),
    );
  });

  it("cannot be used once destroyed, and leaves the caller's bytes alone", () => {
    const modulus = Buffer.of(1, 1);
    const ring = residueRing(modulus, { backend });
    ring.destroy();
    expect(() => ring.one).toThrow(expect.objectContaining({ code: 'DESTROYED' }));
    expect([...modulus]).toEqual([1, 1]);
  });

  it.each([
    ['INVALID_MODULUS', new Uint8Array()],
    ['INVALID_MODULUS', Uint8Array.of(0, 1)],
    ['INVALID_MODULUS', Uint8Array.of(1, 2)],
    ['INVALID_MODULUS', 1n],
    ['MODULUS_TOO_LARGE', new Uint8Array(2049).fill(1)],
    ['MODULUS_TOO_LARGE', 2n ** 16_384n + 1n],
  ])('refuses a bad modulus with %s', (code, modulus) => {
    expect(() => residueRing(modulus, { backend })).toThrow(expect.objectContaining({ code }));
  });
});
