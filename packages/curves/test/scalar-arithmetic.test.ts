import { bytesToBigInt } from '@anycurve/field';
import { describe, expect, it } from 'vitest';
import { ECParameterSpec, SecretScalar } from '../src/index.ts';
import { BACKENDS, refusal, seededScalar } from './fixtures.ts';
import { mod } from './reference.ts';
import { TOY_CURVES, toyCurve } from './toy-curves.ts';

const valueOf = (scalar) => bytesToBigInt(scalar.toBytes());
const ZERO = refusal('SCALAR_OUT_OF_RANGE');

function expectArithmetic(spec, values) {
  const expectResult = (operation, expected) => {
    if (expected % spec.order === 0n) expect(operation).toThrow(ZERO);
    else expect(valueOf(operation())).toBe(mod(expected, spec.order));
  };
  for (const a of values) {
    const left = SecretScalar.fromBigInt(spec, a);
    expectResult(() => left.negate(), -a);
    expect((valueOf(left.invert()) * a) % spec.order).toBe(1n);
    for (const b of values) {
      const right = SecretScalar.fromBigInt(spec, b);
      expectResult(() => left.add(right), a + b);
      expectResult(() => left.subtract(right), a - b);
      expectResult(() => left.multiply(right), a * b);
      expect(left.equals(right)).toBe(a === b);
    }
    expect(valueOf(left)).toBe(a);
  }
}

describe.each(BACKENDS)('scalar arithmetic on %s', (backend) => {
  it.each(['P-256', 'secp224k1', 'P-521'])('agrees with BigInt on %s, and refuses a result of 0', (name) => {
    const spec = ECParameterSpec.named(name, { backend });
    const seeded = ['a', 'b', 'c'].map((seed) => valueOf(seededScalar(spec, seed)));
    expectArithmetic(spec, [1n, 2n, 2n ** 200n, spec.order / 2n, spec.order - 2n, spec.order - 1n, ...seeded]);
  });

  it.each(['Weierstrass', 'Montgomery', 'TwistedEdwards'])('is right for every pair on a toy %s curve', (form) => {
    const { spec } = toyCurve(...TOY_CURVES.find(([each, { p }]) => each === form && p > 5n), backend);
    expectArithmetic(
      spec,
      Array.from({ length: Number(spec.order) - 1 }, (_, index) => BigInt(index + 1)),
    );
  });
});

describe('the operands of scalar arithmetic', () => {
  const spec = ECParameterSpec.named('P-256');
  const scalar = seededScalar(spec, 'a');

  it.each(['add', 'subtract', 'multiply'])('must be on the same parameters to %s', (operation) => {
    const other = SecretScalar.fromBytes(spec.withGenerator(spec.basePoint.double()), scalar.toBytes());
    expect(() => scalar[operation](other)).toThrow(refusal('CURVE_MISMATCH', /another generator/));
    expect(scalar.equals(other)).toBe(false);
  });

  it.each(['add', 'subtract', 'multiply', 'equals'])('must be live scalars for %s', (operation) => {
    const destroyed = seededScalar(spec, 'b');
    destroyed.destroy();
    expect(() => scalar[operation](2n)).toThrow(refusal('INVALID_ARGUMENT', /SecretScalar/));
    expect(() => scalar[operation](destroyed)).toThrow(refusal('SCALAR_DESTROYED'));
    expect(() => destroyed[operation](scalar)).toThrow(refusal('SCALAR_DESTROYED'));
  });

  it('share no memory with the result', () => {
    const one = SecretScalar.fromBigInt(spec, 1n);
    const product = scalar.multiply(one);
    one.destroy();
    expect(product.equals(scalar)).toBe(true);
    product.destroy();
    expect(scalar.equals(seededScalar(spec, 'a'))).toBe(true);
  });
});
