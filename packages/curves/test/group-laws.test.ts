import { describeWith, hexToBigInt, readVectorJson, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { ECParameterSpec, ECPoint, EdwardsCurve, MontgomeryCurve, SecretScalar } from '../src/index.ts';
import { BACKENDS, coordinatesOf, refusal, seededScalar } from './fixtures.ts';
import { allPoints, referenceGroup } from './reference.ts';

const CLASSES = { Weierstrass: ECParameterSpec, Montgomery: MontgomeryCurve, TwistedEdwards: EdwardsCurve };

describeWith([vectors('curves')], 'every published curve with a generator', () => {
  const entries = readVectorJson('curves/curves.json').filter(({ form, gx }) => gx && form in CLASSES);
  const parametersOf = (entry) => {
    const [p, a, b, d, x, y, order, cofactor] = ['p', 'a', 'b', 'd', 'gx', 'gy', 'n', 'h'].map((key) =>
      hexToBigInt(entry[key] ?? '0'),
    );
    return { p, a, b, d, generator: { x, y }, order, cofactor };
  };

  describe.each(BACKENDS)('on %s', (backend) => {
    it.each(entries)('obeys the group laws: $name', (entry) => {
      const parameters = parametersOf(entry);
      const spec = new CLASSES[entry.form](parameters, { allowWeak: true, backend });
      const reference = referenceGroup(entry.form, parameters);
      const times = (point, k) => point.multiply(SecretScalar.fromBigInt(spec, k % spec.order));
      const [j, k] = ['j', 'k'].map((seed) =>
        hexToBigInt(Buffer.from(seededScalar(spec, seed).toBytes()).toString('hex')),
      );
      const G = spec.basePoint;
      const [P, Q] = [times(G, j), times(G, k)];

      expect(coordinatesOf(times(P, 0x1234567n))).toEqual(reference.multiply(coordinatesOf(P), 0x1234567n));
      expect(coordinatesOf(P.add(Q))).toEqual(reference.add(coordinatesOf(P), coordinatesOf(Q)));
      expect(coordinatesOf(P.double())).toEqual(reference.multiply(coordinatesOf(P), 2n));
      const laws = {
        commutative: P.add(Q).equals(Q.add(P)),
        associative: P.add(Q)
          .add(G)
          .equals(P.add(Q.add(G))),
        inverse: P.add(P.negate()).isInfinity,
        neutral: P.add(P.negate()).add(Q).equals(Q),
        distributive: times(G, j + k).equals(P.add(Q)),
        compatible: times(P, k).equals(times(G, j * k)),
        order: times(P, spec.order - 1n).equals(P.negate()),
        distinct: !P.equals(Q),
        encoded: [true, false].every((compressed) => ECPoint.decode(spec, P.encode({ compressed })).equals(P)),
      };
      expect(Object.keys(laws).filter((law) => !laws[law])).toEqual([]);
    });
  });

  it('includes the named curves, with the same numbers and OID', () => {
    for (const { name, oid } of ECParameterSpec.list()) {
      const entry = entries.find((each) => each.name === name);
      const spec = new ECParameterSpec(parametersOf(entry), { allowWeak: true });
      expect([spec.name, spec.oid, oid]).toEqual([name, entry.oid, entry.oid]);
    }
  });

  it('counts a small curve as weak, but not a pairing curve with a large enough embedding field', () => {
    const build = (name) => new ECParameterSpec(parametersOf(entries.find((each) => each.name === name)));
    expect(() => build('secp128r1')).toThrow(refusal('WEAK_ORDER'));
    expect(build('alt_bn128').cofactor).toBe(1n);
  });
});

// Small enough to try every scalar and every point, so every exceptional case of the formulas is met.
const TOY_CURVES = [
  ['Weierstrass', { p: 5n, a: 4n, b: 2n }],
  ['Weierstrass', { p: 5n, a: 3n, b: 2n }],
  ['Weierstrass', { p: 17n, a: 2n, b: 2n }],
  ['Weierstrass', { p: 127n, a: 0n, b: 3n }],
  ['Weierstrass', { p: 223n, a: 0n, b: 7n }],
  ...[1n, 3n, 4n, 5n, 6n, 8n, 9n, 10n].map((b) => ['Weierstrass', { p: 277n, a: 274n, b }]),
  ...[3n, 4n, 6n].map((a) => ['Montgomery', { p: 593n, a, b: 5n }]),
  ...[3n, 5n, 6n, 7n].map((d) => ['TwistedEdwards', { p: 593n, a: 592n, d }]),
  ...[3n, 5n, 6n].map((d) => ['TwistedEdwards', { p: 593n, a: 2n, d }]),
];

function largestPrimeFactor(n) {
  let rest = n;
  for (let factor = 2n; factor * factor <= rest; factor++) while (rest % factor === 0n && rest > factor) rest /= factor;
  return rest;
}

describe.each(BACKENDS)('a toy curve on %s', (backend) => {
  it.each(TOY_CURVES)('is right for every scalar and every point: %s %o', (form, equation) => {
    const reference = referenceGroup(form, equation);
    const points = allPoints(form, equation);
    const count = BigInt(points.length + (form === 'TwistedEdwards' ? 0 : 1));
    const order = largestPrimeFactor(count);
    const cofactor = count / order;
    const generator = points.map((point) => reference.multiply(point, cofactor)).find(Boolean);
    const spec = new CLASSES[form]({ ...equation, generator, order, cofactor }, { allowWeak: true, backend });

    let expected;
    for (let k = 1n; k < order; k++) {
      expected = reference.add(expected, generator);
      const scalar = SecretScalar.fromBigInt(spec, k);
      expect([scalar.publicPoint(), spec.basePoint.multiply(scalar)].map(coordinatesOf)).toEqual([expected, expected]);
    }
    // Once more, now that the generator has its table.
    for (let k = 1n; k < order && k < 10n; k++) {
      expect(coordinatesOf(SecretScalar.fromBigInt(spec, k).publicPoint())).toEqual(reference.multiply(generator, k));
    }

    for (const point of points) {
      const take = () => coordinatesOf(ECPoint.fromAffine(spec, point));
      if (reference.multiply(point, cofactor) === undefined) expect(take).toThrow(refusal('POINT_SMALL_ORDER'));
      else if (reference.multiply(point, order) !== undefined) expect(take).toThrow(refusal('POINT_WRONG_SUBGROUP'));
      else expect(take()).toEqual(point);
    }
  });
});
