// The searches for Z of RFC 9380 Appendix H. They work on a curve's parameters, which are public.
import { jacobiVartime, mod } from '@anycurve/field/machine';
import { divideVartime } from '../group/division.ts';

/** y² = g(x) = x³ + ax + b. The coefficients need not be reduced. */
export interface Cubic {
  readonly p: bigint;
  readonly a: bigint;
  readonly b: bigint;
}

/**
 * About one candidate in 12 passes the strictest search. A prime of 1,024 bits can be built so that all numbers below
 * 1,000 or so are squares, and this is well beyond that.
 */
const LARGEST_Z = 4096n;

export const valueAt = ({ p, a, b }: Cubic, x: bigint): bigint => mod(x ** 3n + a * x + b, p);

/** As in the RFC, 0 is a square. */
export const isSquare = (value: bigint, p: bigint): boolean => jacobiVartime(value, p) !== -1;

/** Tries 1, −1, 2, −2 and so on. Only a toy field has none that passes. */
function firstZ(p: bigint, passes: (z: bigint) => boolean): bigint | undefined {
  for (let size = 1n; size <= LARGEST_Z && 2n * size < p; size++) {
    if (passes(size)) return size;
    if (passes(-size)) return -size;
  }
  return undefined;
}

/**
 * A cubic whose discriminant is not a square has exactly one root (Stickelberger), and one whose discriminant is 0 has
 * a double root. Any other has three roots or none, and it has three exactly if it divides x^p − x.
 */
function isIrreducible({ p, a, b }: Cubic): boolean {
  if (jacobiVartime(-4n * a ** 3n - 27n * b * b, p) !== 1) return false;
  // The power so far is c0 + c1·x + c2·x², where x³ = −ax − b.
  let [c0, c1, c2] = [1n, 0n, 0n];
  for (const bit of p.toString(2)) {
    const [c3, c4] = [2n * c1 * c2, c2 * c2];
    [c0, c1, c2] = [c0 * c0 - b * c3, 2n * c0 * c1 - a * c3 - b * c4, 2n * c0 * c2 + c1 * c1 - a * c4];
    if (bit === '1') [c0, c1, c2] = [-b * c2, c0 - a * c2, c1];
    [c0, c1, c2] = [mod(c0, p), mod(c1, p), mod(c2, p)];
  }
  return c0 !== 0n || c1 !== 1n || c2 !== 0n;
}

/** §H.1. */
export function zForShallueVanDeWoestijne(curve: Cubic): bigint | undefined {
  const { p, a } = curve;
  return firstZ(p, (z) => {
    // This has the same symbol as −(3Z² + 4a) / 4g(Z), and is 0 if either part is.
    if (jacobiVartime(-(3n * z * z + 4n * a) * valueAt(curve, z), p) !== 1) return false;
    return isSquare(valueAt(curve, z), p) || isSquare(valueAt(curve, divideVartime(-z, 2n, p)), p);
  });
}

/** §H.2. The map needs a·b ≠ 0. */
export function zForSimplifiedSwu(curve: Cubic): bigint | undefined {
  const { p, a, b } = curve;
  if ((a * b) % p === 0n) return undefined;
  return firstZ(
    p,
    (z) =>
      z !== -1n &&
      !isSquare(z, p) &&
      isSquare(valueAt(curve, divideVartime(b, z * a, p)), p) &&
      isIrreducible({ p, a, b: b - z }),
  );
}

/** §H.3: the first non-square. */
export function zForElligator(p: bigint): bigint | undefined {
  return firstZ(p, (z) => !isSquare(z, p));
}
