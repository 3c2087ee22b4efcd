import { auditGeneratedCode } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { bigIntToBytes, powerEach, primeField, residueRing } from '../src/index.ts';
import { sharedMemory } from '../src/limb/memory.ts';
import { WideCalculator } from '../src/limb/wide-calculator.ts';
import { wideRadix } from '../src/limb/wide-layout.ts';
import { fromCell, toCell } from './cells.ts';
import { BACKENDS, mod, modPower, numbers, oddModuli } from './moduli.ts';

const LENGTHS = Array.from({ length: 2048 }, (_, index) => index + 1);
/** The longest modulus that each layout serves, in bytes. */
const FULLEST = LENGTHS.filter(
  (bytes) => bytes === 2048 || `${Object.values(wideRadix(bytes))}` !== `${Object.values(wideRadix(bytes + 1))}`,
);

// This comes first, while no module of these widths has been compiled.
describe('the generated code of a residue ring', () => {
  it.each([17, 1024, 1536, 2048, 8192])('has no secret branch or address at %i bits', (bits) => {
    const compile = vi.spyOn(WebAssembly, 'Module');
    residueRing(2n ** BigInt(bits) - 1n);
    const [bytes] = compile.mock.calls.at(-1)!;
    compile.mockRestore();
    expect(auditGeneratedCode(bytes, { lookup: 3 })).toEqual(['prepare', 'multiply', 'square', 'lookup']);
  });
});

describe('the wide product', () => {
  it('is right, and below twice the modulus, with the fullest columns of every layout', () => {
    for (const bytes of FULLEST) {
      const radix = wideRadix(bytes);
      const r = 1n << BigInt(radix.limbCount * radix.limbBits);
      // Modulo 2^k − B + 1, the square of 2^k − 1 makes the limbs of the quotient as large as those of the other three.
      const ones = (1n << BigInt(8 * bytes)) - 1n;
      const modulus = ones - (1n << BigInt(radix.limbBits)) + 2n;
      const calculator = new WideCalculator(bigIntToBytes(modulus, bytes));
      calculator.withScratch(() => {
        const cell = calculator.allocate(3);
        for (const value of [ones, 2n * modulus - 1n]) {
          calculator.restore(cell, toCell(radix, value));
          calculator.routines.multiply(cell + 1, cell, cell);
          calculator.routines.square(cell + 2, cell);
          for (const result of [1, 2].map((index) => fromCell(radix, calculator.save(cell + index, 1)))) {
            expect([bytes, mod(result * r - value * value, modulus), result < 2n * modulus]).toEqual([bytes, 0n, true]);
          }
        }
      });
    }
  });
});

describe.each(BACKENDS)('powerEach on %s', (backend) => {
  const entryOf = ({ modulus, base, exponent }, on = backend) => {
    const ring = residueRing(modulus, { backend: on });
    const length = exponent === 0n ? 0 : Math.ceil(exponent.toString(2).length / 8);
    return {
      ring,
      base: ring.fromBigInt(base % modulus),
      exponent: length === 0 ? new Uint8Array() : bigIntToBytes(exponent, length),
    };
  };
  const expectPowers = (cases, entries = cases.map((each) => entryOf(each))) =>
    expect(powerEach(entries).map((power, index) => entries[index].ring.toBigInt(power))).toEqual(
      cases.map(({ modulus, base, exponent }) => modPower(base, exponent, modulus)),
    );

  it('agrees with BigInt for any number of moduli and exponents, of equal or unequal lengths', () => {
    const anyCase = fc.record({
      modulus: fc.constantFrom(...[2, 112, 113, 1000, 1023, 1024, 1040, 1041].flatMap(oddModuli)),
      base: fc.bigInt(0n, 2n ** 1041n),
      exponent: fc.constantFrom(0, 1, 8, 33, 512, 513, 600).chain((bits) => fc.bigInt(0n, 2n ** BigInt(bits) - 1n)),
    });
    fc.assert(
      fc.property(fc.array(anyCase, { maxLength: 5 }), (cases) => void expectPowers(cases)),
      { numRuns: 60 },
    );
  });

  it.each([1536, 1736, 2048, 7048, 16_384])('keeps the two lanes apart at %i bits', (bits) => {
    const random = numbers(`lanes ${bits}`);
    const [least, greatest] = oddModuli(bits);
    expectPowers([
      { modulus: greatest, base: random(bits), exponent: random(20) },
      { modulus: least, base: random(bits), exponent: random(bits < 16_384 ? 20 : 520) },
    ]);
  });

  it('takes one ring twice, and rings of different back ends', () => {
    const cases = [5n, 7n].map((base) => ({ modulus: 2n ** 127n - 1n, base, exponent: 1000n + base }));
    const [first, second] = cases.map((each) => entryOf(each));
    expectPowers(cases, [first, { ...second, ring: first.ring, base: first.ring.fromBigInt(7n) }]);
    expectPowers(cases, [first, entryOf(cases[1], 'bigint')]);
  });

  it("refuses what is not a list of exponentiations, another ring's element, and a ring that is destroyed", () => {
    const [good, other] = [11n, 13n].map((modulus) => entryOf({ modulus, base: 2n, exponent: 3n }));
    const refusal = (code) => expect.objectContaining({ code });
    for (const bad of [good, [null], [{ ...good, ring: primeField(11n) }], [good, { ...good, exponent: 3n }]]) {
      expect(() => powerEach(bad)).toThrow(refusal('INVALID_ARGUMENT'));
    }
    expect(() => powerEach([good, { ...other, base: good.base }])).toThrow(refusal('WRONG_MODULUS'));
    other.ring.destroy();
    expect(() => powerEach([good, other])).toThrow(refusal('DESTROYED'));
  });
});

describe('two powers in the two lanes', () => {
  const entries = () =>
    oddModuli(1024)
      .slice(1)
      .map((modulus) => {
        const ring = residueRing(modulus, { backend: 'limb' });
        return { ring, base: ring.fromBigInt(3n ** 500n), exponent: new Uint8Array(128).fill(0xa5) };
      });

  it('share one pass', () => {
    const beside = vi.spyOn(WideCalculator.prototype, 'beside');
    powerEach(entries());
    expect(beside).toHaveBeenCalledTimes(1);
    beside.mockRestore();
  });

  it('leave nothing in the memory', () => {
    powerEach(entries());
    expect(sharedMemory().words.findIndex((word) => word !== 0)).toBe(-1);
  });
});
