import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bigIntToBytes, bytesToBigInt } from '../src/index.ts';
import { chooseLayout } from '../src/limb/layout.ts';
import { compileMachine, formula } from '../src/machine.ts';
import { fromCell, fullestModulus, toCell } from './cells.ts';
import { BACKENDS, mod, numbers, oddModuli, P256 } from './moduli.ts';

const INPUTS = 4;
const FACTORS = [0n, -1n, 2n, 3n, -4n, 8n, 39_081n, 2n ** 17n, -(2n ** 17n), 2n ** 17n + 1n, 2n ** 70n];
const KINDS = [
  'add',
  'add',
  'subtract',
  'subtract',
  'multiply',
  'multiply',
  'square',
  'scale',
  'halve',
  'select',
  'ifZero',
  'constant',
];
const operand = fc.nat({ max: 7 });
const anySteps = fc.array(
  fc.record({ kind: fc.constantFrom(...KINDS), a: operand, b: operand, factor: fc.constantFrom(...FACTORS) }),
  {
    minLength: 1,
    maxLength: 24,
    size: 'max',
  },
);

/** Runs steps whose operands count back from the latest value, and returns the latest values. */
function interpret(f, inputs, steps) {
  const values = [...inputs];
  for (const { kind, a, b, factor } of steps) {
    const [x, y] = [a, b].map((back) => values.at(-1 - (back % values.length)));
    const special = {
      scale: () => f.scale(x, factor),
      constant: () => f.constant(factor),
      select: () => f.select(f.choice, x, y),
      ifZero: () => f.select(f.isZero(f.subtract(x, y)), values[0], x),
    }[kind];
    values.push(special ? special() : f[kind](x, y));
  }
  return values.slice(-INPUTS);
}

const plainArithmetic = (p, choice) => ({
  choice: choice === 1,
  constant: (value) => mod(value, p),
  add: (a, b) => mod(a + b, p),
  subtract: (a, b) => mod(a - b, p),
  scale: (a, factor) => mod(a * factor, p),
  halve: (a) => mod((a * (p + 1n)) / 2n, p),
  multiply: (a, b) => mod(a * b, p),
  square: (a) => mod(a * a, p),
  isZero: (a) => a === 0n,
  select: (flag, a, b) => (flag ? a : b),
});

/** The numbers that a cell may hold with its limbs, or its value, at their limits. */
function extremes({ modulus, limbCount, limbBits }) {
  const unit = 1n << BigInt((limbCount - 1) * limbBits);
  const top = ((2n * modulus) / unit) * unit;
  const candidates = [
    top - 1n,
    top,
    -top,
    -top + unit - 1n,
    unit - 1n,
    -1n,
    0n,
    modulus,
    -modulus,
    2n * modulus,
    -2n * modulus,
  ];
  return candidates.filter((value) => value >= -2n * modulus && value <= 2n * modulus);
}

function checkAtTheLimits(modulus, numRuns) {
  const layout = chooseLayout(modulus);
  const anyInputs = fc.array(fc.constantFrom(...extremes(layout)), { minLength: INPUTS, maxLength: INPUTS });
  const agrees = (steps, inputSets, inPlace) => {
    const machine = compileMachine(
      modulus,
      { run: formula([INPUTS], (f, inputs) => interpret(f, inputs, steps)) },
      { backend: 'limb' },
    );
    for (const [round, inputs] of inputSets.entries()) {
      machine.withScratch(() => {
        const source = machine.allocate(INPUTS);
        const target = inPlace ? source : machine.allocate(INPUTS);
        inputs.forEach((value, index) => machine.restore(source + index, toCell(layout, value)));
        const residues = inputs.map((_, index) => bytesToBigInt(machine.store(source + index)));
        expect(residues.map((residue, index) => mod(residue * layout.radix - inputs[index], modulus))).toEqual(
          inputs.map(() => 0n),
        );

        machine.routines.run(target, source, round & 1);
        interpret(plainArithmetic(modulus, round & 1), residues, steps).forEach((expected, index) => {
          const held = fromCell(layout, machine.save(target + index, 1));
          expect([mod(held - expected * layout.radix, modulus), held * held <= 4n * modulus * modulus]).toEqual([
            0n,
            true,
          ]);
        });
      });
    }
  };
  fc.assert(fc.property(anySteps, fc.array(anyInputs, { minLength: 4, maxLength: 4 }), fc.boolean(), agrees), {
    numRuns,
    seed: Number(modulus % 1_000_003n) + Number(process.env.SEED ?? 0),
  });
}

describe('compiled formulas', () => {
  const layoutAt = (bits) => chooseLayout(2n ** BigInt(bits) - 1n);
  const all = Array.from({ length: 1023 }, (_, index) => index + 2);
  // A layout has the least room at the last width before it changes, and the emptiest top limb at the first.
  const turns = all
    .filter((bits) => layoutAt(bits).radix !== layoutAt(bits + 1).radix)
    .flatMap((bits) => [bits, bits + 1]);

  it.each([2, 3, 17, ...turns, 1025])('stay within their bounds and agree with BigInt at %i bits', (bits) => {
    for (const modulus of [...oddModuli(bits), fullestModulus(bits)]) checkAtTheLimits(modulus, 3);
  });

  it.each([P256, 2n ** 255n - 19n, 2n ** 448n - 2n ** 224n - 1n, 2n ** 521n - 1n])('do so for a sparse prime', (p) => {
    checkAtTheLimits(p, 100);
  });

  it.each([7n, P256, 2n ** 255n - 19n])('mean the same on the bigint back end', (p) => {
    const inputs = Array.from({ length: INPUTS }, numbers('inputs').bind(null, 300)).map((value) => value % p);
    const agrees = (steps, choice) => {
      const machine = compileMachine(
        p,
        { run: formula([INPUTS], (f, cells) => interpret(f, cells, steps)) },
        { backend: 'bigint' },
      );
      machine.withScratch(() => {
        const cell = machine.allocate(INPUTS);
        inputs.forEach((value, index) => machine.load(cell + index, bigIntToBytes(value, machine.byteLength)));
        machine.routines.run(cell, cell, choice);
        const results = inputs.map((_, index) => bytesToBigInt(machine.store(cell + index)));
        expect(results).toEqual(interpret(plainArithmetic(p, choice), inputs, steps));
      });
    };
    fc.assert(fc.property(anySteps, fc.constantFrom(0, 1), agrees));
  });

  it('are refused beyond the room for their intermediate values', () => {
    const endless = formula([1], (f, [a]) => [Array.from({ length: 2000 }).reduce((value) => f.square(value), a)]);
    expect(() => compileMachine(P256, { endless }, { backend: 'limb' })).toThrow(/too many steps/);
  });
});

describe.each(BACKENDS)('the cells of a machine on %s', (backend) => {
  const machine = compileMachine(P256, { pick: { entryCells: 3 } }, { backend });

  it('gives each entry of a table by its index', () => {
    machine.withScratch(() => {
      const [table, target] = [machine.allocate(15), machine.allocate(3)];
      for (let index = 0; index < 15; index++) machine.load(table + index, Uint8Array.of(index));
      for (let entry = 0; entry < 5; entry++) {
        machine.routines.pick(target, table, 5, entry);
        expect([0, 1, 2].map((part) => machine.store(target + part)[31])).toEqual(
          [0, 1, 2].map((part) => 3 * entry + part),
        );
      }
    });
  });

  it('are wiped after a job, even one that throws', () => {
    let cell;
    const job = () => {
      machine.load((cell = machine.allocate(1)), Uint8Array.of(9));
      throw new Error('stop');
    };
    expect(() => machine.withScratch(job)).toThrow('stop');
    expect([...machine.save(cell, 1)].every((word) => Number(word) === 0)).toBe(true);
  });

  it('are limited', () => {
    const outOfScratch = expect.objectContaining({ code: 'OUT_OF_SCRATCH' });
    expect(() => machine.withScratch(() => machine.allocate(1e6))).toThrow(outOfScratch);
    expect(() => machine.allocateTable(1e6)).toThrow(outOfScratch);
  });

  it('go from old tables to new ones', () => {
    const tables = Array.from({ length: 100 }, () => machine.allocateTable(5000));
    expect([tables[0].isLive(), tables[99].isLive()]).toEqual([false, true]);
  });
});
