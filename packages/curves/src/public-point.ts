// Reading a public key is often all that a program does with a curve, as when it lists certificates. The curve's code
// takes 15 ms to generate, so the usual kind of key is checked without it.
import { bytesToBigInt } from '@anycurve/field';
import { computedPoint, type ECParameterSpec, ECPoint } from './curve.ts';
import { UNCOMPRESSED } from './group/sec1.ts';
import { requireBytes, requireCurve } from './inputs/arguments.ts';
import { copyOf } from './inputs/bytes.ts';

/**
 * @internal Does what `ECPoint.decode` does, for a point that is public: timing depends on it. An uncompressed point on
 * a named curve is read without compiling that curve.
 */
export function decodePointVartime(curve: ECParameterSpec, bytes: Uint8Array): ECPoint {
  requireCurve(curve);
  requireBytes(bytes, 'an encoded point');
  const { p, a, b, fieldBytes } = curve;
  const length = 1 + 2 * fieldBytes;
  // With a cofactor of 1, the equation is all that there is to check. Every refusal is left to the usual way.
  if (curve.name !== undefined && curve.cofactor === 1n && bytes.length === length && bytes[0] === UNCOMPRESSED) {
    const point = { x: copyOf(bytes, 1, 1 + fieldBytes), y: copyOf(bytes, 1 + fieldBytes, length) };
    const [x, y] = [bytesToBigInt(point.x), bytesToBigInt(point.y)];
    if (x < p && y < p && ((x * x + a) * x + b - y * y) % p === 0n) return computedPoint(curve, point);
  }
  return ECPoint.decode(curve, bytes);
}
