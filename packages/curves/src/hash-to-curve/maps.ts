// The three maps of RFC 9380 §6, from a field element to a point. Each gives its point on a Weierstrass curve, and in
// Jacobian coordinates, which spares an inversion. Each computes all its candidates, and selects one.
import type { Cell } from '@anycurve/field/machine';
import { divideVartime } from '../group/division.ts';
import { type Cubic, valueAt } from './constants.ts';
import type { Evaluator } from './evaluator.ts';
import { sqrtRatioFor } from './sqrt-ratio.ts';

/** Returns X, Y and Z, in cells of their own. Z is never 0. */
export type MapToCurve = (u: Cell) => Cell[];

/** K·t² = s³ + J·s² + s. */
export interface Montgomery {
  readonly p: bigint;
  readonly j: bigint;
  readonly k: bigint;
}

/** The point (top/bottom, y). */
function jacobian(f: Evaluator, top: Cell, bottom: Cell, y: Cell): Cell[] {
  return [f.multiply(top, bottom), f.multiply(y, f.multiply(f.square(bottom), bottom)), bottom];
}

/** §6.6.1. One of g(x1), g(x2) and g(x3) is a square. `nonSquare` is any, for the square roots. */
export function shallueVanDeWoestijne(f: Evaluator, curve: Cubic, z: bigint, nonSquare: bigint): MapToCurve {
  const { p, a, b } = curve;
  const sqrtRatio = sqrtRatioFor(f, nonSquare);
  const [gz, slope] = [valueAt(curve, z), 3n * z * z + 4n * a];
  const middle = divideVartime(-z, 2n, p);
  const evenRoot = f.evaluateVartime(() => f.withSign(sqrtRatio(f.constant(-gz * slope), f.constant(1n)).root, 0));
  const factor = divideVartime(-4n * gz, slope, p);

  return (u) => {
    const one = f.constant(1n);
    const t = f.scale(f.square(u), gz);
    const [plus, minus] = [f.add(one, t), f.subtract(one, t)];
    const inverse = f.invert(f.multiply(plus, minus));
    const offset = f.scale(f.multiply(f.multiply(u, minus), inverse), evenRoot);
    const [x1, x2] = [f.subtract(f.constant(middle), offset), f.add(f.constant(middle), offset)];
    const x3 = f.add(f.constant(z), f.scale(f.square(f.multiply(f.square(plus), inverse)), factor));

    // The first candidate that is on the curve is selected last.
    const rootAt = (x: Cell): ReturnType<typeof sqrtRatio> => sqrtRatio(f.polynomial([b, a, 0n, 1n], x), one);
    let [x, y] = [x3, rootAt(x3).root];
    for (const candidate of [x2, x1]) {
      const { isSquare, root } = rootAt(candidate);
      [x, y] = [f.select(isSquare, candidate, x), f.select(isSquare, root, y)];
    }
    return [x, f.withSign(y, f.sign(u)), one];
  };
}

/** §6.6.2. With t = Z·u² and x2 = t·x1, g(x2) is t³·g(x1). So if g(x1) has no root, g(x2) has t·u·√(Z·g(x1)). */
export function simplifiedSwu(f: Evaluator, { a, b }: Cubic, z: bigint): MapToCurve {
  const sqrtRatio = sqrtRatioFor(f, z);
  return (u) => {
    const t = f.scale(f.square(u), z);
    const sum = f.add(f.square(t), t);
    // x1 = top/bottom is (−b/a)·(1 + 1/sum), or b/(Z·a) if the sum is 0. The choice of Z puts that on the curve.
    const top = f.scale(f.add(sum, f.constant(1n)), b);
    const bottom = f.scale(f.select(f.isZero(sum), f.constant(z), f.negate(sum)), a);
    const squared = f.square(bottom);
    const cubed = f.multiply(squared, bottom);
    const gTop = f.add(f.multiply(f.add(f.square(top), f.scale(squared, a)), top), f.scale(cubed, b));
    const { isSquare, root } = sqrtRatio(gTop, cubed);
    const y = f.select(isSquare, root, f.multiply(f.multiply(t, u), root));
    return jacobian(f, f.select(isSquare, top, f.multiply(t, top)), bottom, f.withSign(y, f.sign(u)));
  };
}

/**
 * §6.7.1, on y² = g(x) = x³ + (J/K)·x² + x/K². With t = Z·u² and x2 = t·x1, g(x2) is t·g(x1). So if g(x1) has no root,
 * g(x2) has u·√(Z·g(x1)). Adding J/3K to x then gives the point of the Weierstrass curve of §D.2.
 */
export function elligator2(f: Evaluator, { p, j, k }: Montgomery, z: bigint): MapToCurve {
  const sqrtRatio = sqrtRatioFor(f, z);
  const [quadratic, linear, shift] = [divideVartime(j, k, p), divideVartime(1n, k * k, p), divideVartime(j, 3n * k, p)];
  return (given) => {
    const one = f.constant(1n);
    // The exceptional case, 1 + Z·u² = 0, has the same image as u = 0.
    const u = f.select(f.isZero(f.add(one, f.scale(f.square(given), z))), f.constant(0n), given);
    const t = f.scale(f.square(u), z);
    const [top, bottom] = [f.constant(-quadratic), f.add(one, t)];
    const squared = f.square(bottom);
    const inner = f.add(f.multiply(top, f.add(top, f.scale(bottom, quadratic))), f.scale(squared, linear));
    const { isSquare, root } = sqrtRatio(f.multiply(inner, top), f.multiply(squared, bottom));
    const chosenTop = f.select(isSquare, top, f.multiply(t, top));
    const y = f.withSign(f.select(isSquare, root, f.multiply(u, root)), isSquare);
    return jacobian(f, f.add(chosenTop, f.scale(bottom, shift)), bottom, y);
  };
}
