import { describeWith, hexToBigInt, readVectorJson, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { ECParameterSpec, ECPoint, SecretScalar } from '../src/index.ts';
import { BACKENDS, coordinatesOf, refusal, seededScalar } from './fixtures.ts';
import { referenceGroup } from './reference.ts';
import { CLASSES, TOY_CURVES, toyCurve } from './toy-curves.ts';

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

describe.each(BACKENDS)('a toy curve on %s', (backend) => {
  it.each(TOY_CURVES)('is right for every scalar and every point: %s %o', (form, equation) => {
    const { reference, points, order, cofactor, generator, spec } = toyCurve(form, equation, backend);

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
