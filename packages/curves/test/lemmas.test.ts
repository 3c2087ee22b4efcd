// Each lemma and theorem of docs/arithmetic.md, checked by exhaustion on toy curves.
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { seededRandom } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { oddDigits, signOf, tableIndexOf } from '../src/group/digits.ts';
import { deriveEndomorphismVartime } from '../src/group/endomorphism.ts';
import { POINT_CELLS, Z_CELL } from '../src/group/law.ts';
import { hasPrimeOrder } from '../src/group/membership.ts';
import { multiplyPoint, multiplyTable, tabulateBase } from '../src/group/multiplication.ts';
import { ScalarField } from '../src/group/scalar-field.ts';
import { multiplySparseVartime, sparseTermsVartime } from '../src/group/sparse.ts';
import { ECParameterSpec } from '../src/index.ts';
import { BACKENDS } from './fixtures.ts';
import { mod, referenceGroup } from './reference.ts';
import { TOY_CURVES, toyCurve } from './toy-curves.ts';

const upTo = (count) => Array.from({ length: Number(count) }, (_, index) => index);
const FAILED = 'Z = 0';

/** A toy curve, with access to its projective points. */
function workbench(form, equation, backend) {
  const toy = toyCurve(form, equation, backend);
  const { group } = toy.spec;
  const { machine } = group;
  const load = (point) => {
    const [cell, { x, y }] = [machine.allocate(POINT_CELLS), toy.affine(point)];
    machine.load(cell, x);
    machine.load(cell + 1, y);
    machine.routines.fromAffine(cell, cell);
    return cell;
  };
  const read = (cell) => {
    if (machine.isZero(cell + Z_CELL)) return FAILED;
    const copy = machine.allocate(3);
    machine.invert(copy + 2, cell + Z_CELL);
    machine.routines.toAffine(copy, cell, copy + 2);
    const point = toy.numbers({ x: machine.store(copy), y: machine.store(copy + 1) });
    return form === 'TwistedEdwards' && point.y === 1n ? undefined : point;
  };
  const run = (job) => machine.withScratch(() => read(job()));
  return { ...toy, group, machine, law: group.law, load, run, neutral: form === 'TwistedEdwards' ? undefined : FAILED };
}

/** The same law, which notes the Z that each incomplete addition leaves. */
function watched(law, zeros) {
  const watch = (frame) => ({
    ...frame,
    addEntry(target, ...operands) {
      frame.addEntry(target, ...operands);
      zeros.push(law.machine.isZero(target + Z_CELL));
    },
  });
  const { machine, fixedBaseWidth } = law;
  return { machine, fixedBaseWidth, home: () => watch(law.home()), tabulate: (...all) => watch(law.tabulate(...all)) };
}

/** Without completeness the reference cannot add every two points of an Edwards curve. Their y is that of a Montgomery point. */
function yOfMultiple({ p, a, d }, { y }, k) {
  let [low, high] = [
    [1n, 0n],
    [1n + y, 1n - y],
  ];
  const twice = ([x, z]) => [
    ((a - d) * (x * x - z * z) ** 2n) % p,
    (4n * x * z * ((a - d) * (x * x + z * z) + 2n * (a + d) * x * z)) % p,
  ];
  for (const bit of k.toString(2)) {
    const [[x1, z1], [x2, z2]] = [low, high];
    const sum = [((1n - y) * (x1 * x2 - z1 * z2) ** 2n) % p, ((1n + y) * (x1 * z2 - x2 * z1) ** 2n) % p];
    [low, high] = bit === '1' ? [sum, twice(high)] : [twice(low), sum];
  }
  return [low[0] - low[1], low[0] + low[1]];
}

describe('Lemma 2: the regular digits', () => {
  it.each([1, 4, 5, 6, 8])('of width %i are odd, small and add up to the scalar, with positive tails', (width) => {
    for (const order of [257n, 509n, 1021n, 1031n, 4099n]) {
      const scalars = new ScalarField(order, 'bigint');
      const wrong = upTo(order).filter((k) => {
        const stored = [...oddDigits(scalars, bigIntToBytes(BigInt(k), 2), width)];
        const sign = k % 2 === 1 ? 1 : -1;
        const digits = stored.map((digit) => sign * (2 * tableIndexOf(digit) + 1) * (1 - 2 * signOf(digit)));
        const tails = digits.map((_, from) => digits.slice(from).reduceRight((sum, digit) => sum * 2 ** width + digit));
        const odd = sign === 1 ? k : Number(order) - k;
        return digits.some((d, i) => Math.abs(d) >= 2 ** width || tails[i] !== ((odd >> (width * i)) | 1));
      });
      expect(wrong).toEqual([]);
    }
  });
});

describe('Lemma 4: the sparse terms', () => {
  it('are odd, small and far apart, and add up to the scalar', () => {
    const random = seededRandom('sparse');
    const scalars = [...upTo(65_536).map((k) => Uint8Array.of(k >> 8, k)), ...upTo(70).map((length) => random(length))];
    const wrong = scalars.filter((k, index) => {
      const terms = sparseTermsVartime([[k, index % 3 === 0 ? 1 : 0]]);
      const sum = terms.reduce((total, { position, digit }) => total + (BigInt(digit) << BigInt(position)), 0n);
      const isBad = ({ position, digit }, at) =>
        digit % 2 === 0 || Math.abs(digit) > 15 || (at > 0 && terms[at - 1].position - position < 5);
      return sum !== (index % 3 === 0 ? -1n : 1n) * bytesToBigInt(k) || terms.some(isBad);
    });
    expect(wrong).toEqual([]);
  });
});

describe('Lemma 5: the endomorphism', () => {
  const toys = TOY_CURVES.filter(([, { a, p }]) => a === 0n && p % 3n === 1n)
    .map(([form, equation]) => toyCurve(form, equation).spec)
    .filter(({ p, order }) => order ** 2n > 4n * p);
  const named = ['secp160k1', 'secp224k1', 'secp256k1'].map((name) => ECParameterSpec.named(name, { allowWeak: true }));

  it('is tried with and without a cofactor', () => {
    expect(toys.map(({ cofactor }) => cofactor)).toEqual(expect.arrayContaining([1n, 3n, 4n]));
  });

  it.each([...toys, ...named])('splits scalars into short halves that give the same point: p = $p', (spec) => {
    const { p, order, generator, orderBytes, fieldBytes } = spec;
    const { add, multiply } = referenceGroup('Weierstrass', spec);
    const xOfMultiple = (k) => bigIntToBytes(multiply(generator, k).x, fieldBytes);
    const { beta, split } = deriveEndomorphismVartime(p, order, xOfMultiple);
    const image = { x: (bytesToBigInt(beta) * generator.x) % p, y: generator.y };
    const random = seededRandom('split');
    const drawn = upTo(4).map(() => bytesToBigInt(random(orderBytes)) % order);
    for (const k of order < 1000n ? upTo(order).map(BigInt) : [0n, order - 1n, ...drawn]) {
      const halves = split(bigIntToBytes(k, orderBytes)).map(([size, sign]) => bytesToBigInt(size) * (sign ? -1n : 1n));
      expect(halves.filter((half) => half * half >= 9n * order)).toEqual([]);
      const [first, second] = [generator, image].map((point, at) => multiply(point, mod(halves[at], order)));
      expect(add(first, second)).toEqual(multiply(generator, k));
    }
  });
});

describe.each(BACKENDS)('on %s', (backend) => {
  describe.each(TOY_CURVES)('%s %o', (form, equation) => {
    const toy = workbench(form, equation, backend);
    const { group, machine, law, load, run, neutral, order, points, multiples, generator, reference, scalar } = toy;
    const all = upTo(order).map((k) => multiples[k] ?? neutral);

    it('Lemma 1: any multiple of any point of the curve is right, or has Z = 0', () => {
      const isRight = (point, k, result) => {
        if (form !== 'TwistedEdwards')
          return ['x', 'y'].every((name) => result[name] === reference.multiply(point, k)?.[name]);
        const [top, bottom] = yOfMultiple(equation, point, k);
        const { x, y } = result ?? { x: 0n, y: 1n };
        const isOnCurve = points.some((each) => each.x === x && each.y === y);
        return isOnCurve && (y * bottom - top) % equation.p === 0n;
      };
      const cases = points.map((point, index) => [point, BigInt((index * 37) % 1021)]);
      const results = cases.map(([point, k]) =>
        run(() => multiplySparseVartime(law, load(point), [[bigIntToBytes(k, 2), 0]])),
      );
      expect(cases.filter(([point, k], at) => results[at] !== FAILED && !isRight(point, k, results[at]))).toEqual([]);
    });

    it('Lemma 3: a table holds the odd multiples below n, in either frame', () => {
      const count = Math.min(32, Number(order - 1n) / 2);
      for (const atHome of [true, false]) {
        const entry = (index) => () => {
          const [table, target] = [machine.allocate(count * POINT_CELLS), machine.allocate(POINT_CELLS)];
          const frame = law.tabulate(table, load(generator), count, atHome);
          frame.fromEntry(target, table + index * frame.entryCells, 0);
          frame.leave(target);
          return target;
        };
        expect(upTo(count).map((index) => run(entry(index)))).toEqual(upTo(count).map((index) => all[2 * index + 1]));
      }
    });

    it('Theorem 1: with a variable base, no incomplete addition fails, and every multiple is right', () => {
      const zeros = [];
      const multiple = (k) => run(() => multiplyPoint(watched(law, zeros), group.scalars, load(generator), scalar(k)));
      expect(upTo(order).map(multiple)).toEqual(all);
      expect(zeros).not.toContain(1);
    });

    it('Theorem 2: with a fixed base, no incomplete addition fails, and every multiple is right', () => {
      const zeros = [];
      const allocate = (cells) => machine.allocateTable(cells);
      const table = machine.withScratch(() => tabulateBase(law, group.scalars, load(generator), allocate));
      for (const isPublic of [false, true]) {
        const multiple = (k) =>
          run(() => multiplyTable(watched(law, zeros), group.scalars, table, scalar(k), isPublic));
        expect(upTo(order).map(multiple)).toEqual(all);
      }
      expect(zeros).not.toContain(1);
    });

    it('Theorem 3: the subgroup test accepts the multiples of the generator, and no other point', () => {
      const accepted = points.filter((point) => hasPrimeOrder(group, toy.affine(point)));
      const byPosition = (a, b) => Number(a.x - b.x || a.y - b.y);
      expect(accepted).toEqual(multiples.slice(1).sort(byPosition));
    });

    it.each([false, true])(
      'Theorem 4: u·G + v·Q is right for every v, and for the u that are exceptional, with tables: %s',
      (hasTables) => {
        const n = Number(order);
        const base = { point: toy.affine(generator), isKey: false, uses: 0 };
        const [results, expected] = [[], []];
        for (let v = 0; v < n; v++) {
          const q = hasTables ? n - 1 : 1 + ((7 * v) % (n - 1));
          const key = toy.affine(multiples[q]);
          // The two multiples are unrelated, equal, and opposite; and u is 0.
          for (const u of [(v + 1) % n, (v * q) % n, (v * (n - q)) % n, 0]) {
            if (!hasTables)
              for (const each of [base, group.baseFor(key, true)]) Object.assign(each, { uses: 0, table: undefined });
            const sum = multiples[(u + v * q) % n];
            results.push(toy.numbers(group.combineVartime(base, scalar(u), key, scalar(v))));
            expected.push(sum);
            if (form !== 'Weierstrass') continue;
            // x modulo n is accepted; its neighbour is not, nor is x + p, which is the same in the field.
            const x = sum?.x ?? 1n;
            for (const r of [x % order, (x + 1n) % order, (x + equation.p) % order]) {
              results.push(group.combinesToVartime(base, scalar(u), key, scalar(v), scalar(r)));
              expected.push(sum !== undefined && x % order === r);
            }
          }
        }
        expect(results).toEqual(expected);
        const bases = [base, group.baseFor(toy.affine(multiples[n - 1]), true)];
        if (hasTables) expect(bases.map(({ table }) => table.isLive())).toEqual([true, true]);
        else expect(base.table).toBeUndefined();
      },
    );
  });

  it('meets the cases that the proofs set aside: a failure of the sparse digits, and equal points in a last addition', () => {
    let [failures, equalPoints] = [0, 0];
    for (const [form, equation] of TOY_CURVES.filter(([name]) => name === 'Weierstrass')) {
      const { group, law, load, run, order, generator, scalar } = workbench(form, equation, backend);
      const { machine } = law;
      const incomplete = (frame) => ({
        ...frame,
        add(point, other) {
          frame.addEntry(point, point, other, 0);
        },
      });
      const careless = { machine, tabulate: (...all) => incomplete(law.tabulate(...all)) };
      for (const k of upTo(order).slice(1)) {
        failures += run(() => multiplySparseVartime(law, load(generator), [[scalar(k), 0]])) === FAILED;
        equalPoints += run(() => multiplyPoint(careless, group.scalars, load(generator), scalar(k))) === FAILED;
      }
    }
    expect(Math.min(failures, equalPoints)).toBeGreaterThan(0);
  });
});
