// The second half of the integrated mapping on a curve (Doc 9303-11 Appendix B): a field element becomes a point.
import { type ECParameterSpec, ECPoint } from '@anycurve/curves';
import { primeField } from '@anycurve/field';
import { concat } from '@anycurve/internal/bytes';

/** The encoding takes square roots by one exponentiation, and divides by a. Its step for a cofactor is left out. */
export function canEncodeTo({ p, a, b, cofactor }: ECParameterSpec): boolean {
  return p % 4n === 3n && a !== 0n && b !== 0n && cofactor === 1n;
}

/** The simplified SWU encoding of Appendix B.2, in constant time: the input depends on the password. */
export function encodeToCurve(curve: ECParameterSpec, input: Uint8Array): ECPoint {
  const field = primeField(curve.p, { backend: curve.backend });
  const [a, b, t] = [field.fromBigInt(curve.a), field.fromBigInt(curve.b), field.reduceBytes(input)];
  const alpha = field.negate(field.square(t));
  const sum = field.add(alpha, field.square(alpha));
  const x2 = field.multiply(
    field.multiply(field.negate(b), field.add(field.one, sum)),
    field.invert(field.multiply(a, sum)),
  );
  const x3 = field.multiply(alpha, x2);
  const h2 = field.add(field.multiply(field.add(field.square(x2), a), x2), b);
  const u = field.multiply(field.multiply(field.square(t), t), h2);
  const inverseRoot = field.powerVartime(h2, curve.p - 1n - (curve.p + 1n) / 4n);
  const isSquare = field.equals(field.multiply(field.square(inverseRoot), h2), field.one);
  const x = field.select(isSquare, x2, x3);
  const y = field.multiply(inverseRoot, field.select(isSquare, h2, u));
  return ECPoint.decode(curve, concat([Uint8Array.of(0x04), field.toBytes(x), field.toBytes(y)]));
}
