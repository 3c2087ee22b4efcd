// The facts that the derivations in src/limb rest on, and the inputs at which they are tightest.
import { describe, expect, it } from 'vitest';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../src/index.ts';
import { divstepBatches } from '../src/divsteps.ts';
import { STORED } from '../src/limb/bounds.ts';
import { chooseLayout } from '../src/limb/layout.ts';
import { REDUCIBLE } from '../src/limb/linear.ts';
import { compileMachine, formula } from '../src/machine.ts';
import { fromCell, fullestModulus, toCell } from './cells.ts';
import { mod, numbers, oddModuli, P256 } from './moduli.ts';

const valueOf = ({ limbBits }, digits) =>
  digits.reduceRight((value, digit) => (value << BigInt(limbBits)) + BigInt(digit), 0n);

describe('the layout of every width', () => {
  // The sparsest and the fullest modulus of a width have the fewest and the most limbs.
  const layouts = Array.from({ length: 1024 }, (_, index) => index + 2)
    .flatMap((bits) => [...oddModuli(bits), fullestModulus(bits)])
    .map(chooseLayout);
  const breaking = (holds) => layouts.filter((layout) => !holds(layout)).map(({ modulus }) => bitLength(modulus));

  it('has a headroom of 32, and a product limit from 1 to 1,024', () => {
    expect(
      breaking(({ headroom, productLimit }) => headroom >= 32 && productLimit >= 1 && productLimit <= 1024),
    ).toEqual([]);
  });

  it('has digits that add up to a multiple of the modulus, and a factor that clears a limb', () => {
    const clears = (layout) =>
      [...new Set(layout.rounds)].every(({ digits, factor }) => {
        const multiple = valueOf(layout, digits);
        return multiple % layout.modulus === 0n && BigInt.asIntN(layout.limbBits, multiple * BigInt(factor)) === -1n;
      });
    expect(breaking(clears)).toEqual([]);
  });

  it('lets the top limb hold what the inversion adds up', () => {
    const fits = ({ modulus, limbBits, headroom }) => {
      const batches = divstepBatches(modulus, limbBits);
      return batches <= 85 && ((batches + 1) * 2 ** limbBits) / headroom < 2 ** 31;
    };
    expect(breaking(fits)).toEqual([]);
  });

  it('keeps 23 bits of the modulus in the top two limbs, whichever count of limbs its digits lead to', () => {
    const tops = [];
    for (let bits = 2; bits <= 1025; bits++) {
      const needed = Math.max(bits + 5, 8 * Math.ceil(bits / 8));
      const [fewest, most] = [2n ** BigInt(bits - 1) + 1n, fullestModulus(bits)].map((p) => chooseLayout(p).limbCount);
      for (let count = Math.max(3, fewest); count <= most; count++) {
        tops.push(bits - (count - 2) * Math.max(26, Math.ceil(needed / count)));
      }
    }
    expect(Math.min(...tops)).toBe(23);
  });
});

describe('compiled code', () => {
  it.each([2, 17, 54, 256, 521, 864, 1025])(
    'reduces the largest sums to within 3/4 of a modulus of %i bits',
    (bits) => {
      const doubled = (f, a, times) => (times === 0 ? a : doubled(f, f.add(a, a), times - 1));
      const largest = formula([1], (f, [a]) => [doubled(f, a, Math.log2(REDUCIBLE.limb))]);
      const random = numbers(`sums ${bits}`);
      for (const p of oddModuli(bits)) {
        const layout = chooseLayout(p);
        const machine = compileMachine(p, { largest }, { backend: 'limb' });
        machine.withScratch(() => {
          const cell = machine.allocate(1);
          for (let round = 0; round < 200; round++) {
            const value = (random(bits + 8) % (4n * p)) - 2n * p;
            machine.restore(cell, toCell(layout, value));
            machine.routines.largest(cell, cell, 0);
            const held = fromCell(layout, machine.save(cell, 1));
            expect([mod(held - value * BigInt(REDUCIBLE.limb), p), 16n * held * held < 9n * p * p]).toEqual([0n, true]);
          }
        });
      }
    },
  );

  it('loads a number into a cell that is within its bounds, even where that is above twice the modulus', () => {
    // With R = j·p + s and s just below √p, R² mod p is nearly p. The number j·p + 1 is nearly R, and stands for s.
    const [radix, j] = [2n ** 104n, 33n];
    const start = BigInt(Math.floor(Math.sqrt(Number(radix / j)))) - 2000n;
    const sizes = [];
    for (let s = start; s < start + 1000n; s++) {
      const p = (radix - s) / j;
      if (j * p + s !== radix || p % 2n === 0n) continue;
      const machine = compileMachine(p, {}, { backend: 'limb' });
      machine.withScratch(() => {
        const cell = machine.allocate(1);
        machine.load(cell, bigIntToBytes(j * p + 1n, machine.byteLength));
        sizes.push(Number(fromCell(chooseLayout(p), machine.save(cell, 1))) / Number(p));
        expect(bytesToBigInt(machine.store(cell))).toBe(1n);
      });
    }
    expect(Math.max(...sizes)).toBeGreaterThan(2);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(STORED.value.high);
  });

  it('scales a sum that is known to be zero any number of times', () => {
    const scaled = formula([1], (f, [a]) => {
      const zero = f.subtract(a, a);
      const start = f.select(f.choice, zero, zero);
      return [
        f.add(
          a,
          Array.from({ length: 5 }).reduce((value) => f.scale(value, 2n ** 17n), start),
        ),
      ];
    });
    const machine = compileMachine(P256, { scaled }, { backend: 'limb' });
    machine.withScratch(() => {
      const cell = machine.allocate(1);
      machine.load(cell, Uint8Array.of(7));
      machine.routines.scaled(cell, cell, 1);
      expect(bytesToBigInt(machine.store(cell))).toBe(7n);
    });
  });
});
