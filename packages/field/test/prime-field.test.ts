import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  bigIntToBytes,
  bitLength,
  bytesToBigInt,
  equalBytes,
  isProbablePrimeVartime,
  lessThanBytes,
  primeField,
} from '../src/index.ts';
import { modPowerVartime } from '../src/machine.ts';
import { BACKENDS, edgeValues, mod, modPower, numbers, P256, primeFrom } from './moduli.ts';

const WIDTHS = [8, 26, 29, 53, 54, 64, 111, 112, 160, 198, 199, 227, 255, 256, 257, 343, 384, 459, 517, 521, 768, 1024];
const PRIMES = [
  ...[3n, 5n, 7n, 17n, 257n, 65_537n, P256, 2n ** 255n - 19n, 2n ** 448n - 2n ** 224n - 1n, 2n ** 521n - 1n],
  2n ** 224n - 2n ** 96n + 1n,
  ...WIDTHS.map((bits) => primeFrom(numbers('prime')(bits - 2) | (1n << BigInt(bits - 1)) | 1n, 2n)),
];
const refusal = (code: string) => expect.objectContaining({ name: 'FieldError', code });

describe.each(BACKENDS)('a prime field on %s', (backend) => {
  describe.each(PRIMES.map((p) => [p.toString(2).length, p % 16n, p] as const))('of %i bits, %s mod 16', (_, __, p) => {
    const field = primeField(p, { backend });
    const values = edgeValues(p);
    const anyValue = fc.oneof(fc.constantFrom(...values), fc.bigInt(0n, p - 1n));

    it('adds, subtracts, multiplies and compares as BigInt does', () => {
      const agrees = (x: bigint, y: bigint) => {
        const [a, b] = [field.fromBigInt(x), field.fromBigInt(y)];
        const results = [field.add(a, b), field.subtract(a, b), field.multiply(a, b), field.square(a), field.negate(a)];
        expect(results.map((z) => field.toBigInt(z))).toEqual([x + y, x - y, x * y, x * x, -x].map((z) => mod(z, p)));
        const tests = [field.equals(a, b), field.lessThan(a, b), field.isZero(a), field.isOdd(a)];
        expect(tests).toEqual([x === y, x < y, x === 0n, x % 2n === 1n].map(Number));
      };
      fc.assert(fc.property(anyValue, anyValue, agrees));
    });

    it('inverts, one by one and in a batch, with 0 for 0', () => {
      const elements = values.map((value) => field.fromBigInt(value));
      const inverses = elements.map((element) => field.toBigInt(field.invert(element)));
      expect(inverses.map((inverse, at) => (values[at] ? (inverse * values[at]) % p : inverse + 1n))).toEqual(
        values.map(() => 1n),
      );
      expect(field.batchInvert(elements).map((element) => field.toBigInt(element))).toEqual(inverses);
    });

    it("finds a square root exactly where Euler's criterion says so", () => {
      for (const value of [0n, 1n, 2n, p - 1n, ...values.slice(-2), mod(values.at(-1)! ** 2n, p)]) {
        const { root, exists } = field.sqrt(field.fromBigInt(value));
        expect(exists).toBe(modPower(value, p >> 1n, p) === p - 1n ? 0 : 1);
        expect(field.toBigInt(root) ** 2n % p === value).toBe(exists === 1);
      }
    });

    it('raises to secret and to public powers', () => {
      const agrees = (x: bigint, exponent: Uint8Array) => {
        const expected = modPower(x, bytesToBigInt(exponent), p);
        expect(field.toBigInt(field.power(field.fromBigInt(x), exponent))).toBe(expected);
        expect(field.toBigInt(field.powerVartime(field.fromBigInt(x), bytesToBigInt(exponent)))).toBe(expected);
      };
      fc.assert(fc.property(anyValue, fc.uint8Array({ maxLength: 12 }), agrees), { numRuns: 10 });
    });

    it('reduces byte strings of any length', () => {
      const { byteLength } = field;
      for (const length of [0, 1, byteLength, byteLength + 1, 2 * byteLength, 3 * byteLength - 1]) {
        for (const value of [2n ** BigInt(8 * length) - 1n, numbers('bytes')(8 * length)]) {
          const bytes = length === 0 ? new Uint8Array() : bigIntToBytes(value, length);
          expect(field.toBigInt(field.reduceBytes(bytes))).toBe(value % p);
        }
      }
    });
  });

  const field = primeField(P256, { backend });
  const [five, six] = [field.fromBigInt(5n), field.fromBigInt(6n)];

  it('says which back end it uses', () => expect(field.backend).toBe(backend));

  it('selects and swaps', () => {
    const results = [field.select(1, five, six), field.select(0, five, six), ...field.swap(1, five, six)];
    expect([...results, ...field.swap(0, five, six)].map((z) => field.toBigInt(z))).toEqual([5n, 6n, 6n, 5n, 5n, 6n]);
  });

  it('keeps the width of small values', () => expect(field.toBytes(five)).toEqual(bigIntToBytes(5n, 32)));

  it('inverts an empty batch', () => expect(field.batchInvert([])).toEqual([]));

  it('does not print an element', () => expect(inspect(five) + JSON.stringify(five)).toBe('FieldElement {}{}'));

  it.each([
    ['the modulus as an element', 'OUT_OF_RANGE', () => field.fromBigInt(P256)],
    ['text for bytes', 'INVALID_ARGUMENT', () => field.reduceBytes('beef' as never)],
    ['text for a number', 'INVALID_ARGUMENT', () => field.fromBigInt('12' as never)],
    ['text for an exponent', 'INVALID_ARGUMENT', () => field.power(five, '10' as never)],
    ['to write bytes without a length', 'INVALID_ARGUMENT', () => bigIntToBytes(5n, undefined as never)],
    ['to count the bits of text', 'INVALID_ARGUMENT', () => bitLength('12' as never)],
    ['to test a number that is no bigint', 'INVALID_ARGUMENT', () => isProbablePrimeVartime(7 as never)],
    ['one element as a batch', 'INVALID_ARGUMENT', () => field.batchInvert(five as never)],
    ['to wipe a list', 'INVALID_ARGUMENT', () => field.wipe([five] as never)],
    ['a negative power of a bigint', 'OUT_OF_RANGE', () => modPowerVartime(3n, -1n, 7n)],
    ['a choice of 2', 'INVALID_ARGUMENT', () => field.select(2 as never, five, six)],
    ['to compare ArrayBuffers', 'INVALID_ARGUMENT', () => equalBytes(new ArrayBuffer(1) as never, new Uint8Array(1))],
    ['to order unequal lengths', 'INVALID_ARGUMENT', () => lessThanBytes(Uint8Array.of(1), Uint8Array.of(0, 5))],
    ['a back end in place of the options', 'INVALID_ARGUMENT', () => primeField(7n, 'limb' as never)],
    ['a negative element', 'OUT_OF_RANGE', () => field.fromBigInt(-1n)],
    ['a negative exponent', 'OUT_OF_RANGE', () => field.powerVartime(five, -1n)],
    ['bytes of another length', 'WRONG_LENGTH', () => field.fromBytes(new Uint8Array(31))],
    ['an element of another field', 'WRONG_MODULUS', () => field.add(five, primeField(7n, { backend }).one)],
    ['an even modulus', 'INVALID_MODULUS', () => primeField(2n, { backend })],
    ['a number that is no bigint', 'INVALID_MODULUS', () => primeField(7 as never, { backend })],
    ['a composite modulus', 'NOT_PRIME', () => primeField(3215031751n, { backend })],
    ['a prime over 1,024 bits', 'MODULUS_TOO_LARGE', () => primeField(2n ** 1279n - 1n, { backend })],
    ['an unknown back end', 'BACKEND_UNAVAILABLE', () => primeField(7n, { backend: 'gpu' as never })],
  ])('refuses %s', (_, code, attempt) => expect(attempt).toThrow(refusal(code)));

  it('refuses a wiped element', () => {
    const secret = field.fromBigInt(9n);
    field.wipe(secret);
    expect(() => field.square(secret)).toThrow(refusal('DESTROYED'));
  });
});
