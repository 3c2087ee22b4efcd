import type { Choice } from '@anycurve/field';
import { type Cell, splitTwosVartime } from '@anycurve/field/machine';
import type { Evaluator } from './evaluator.ts';
import { fixedPower } from './fixed-power.ts';

/** For v ≠ 0: whether u/v is a square, which 0 is, and a square root of u/v if so, or else of Z·u/v. */
export type SqrtRatio = (u: Cell, v: Cell) => { isSquare: Choice; root: Cell };

/**
 * RFC 9380 §F.2.1.1, for a non-square Z: Tonelli-Shanks with every round run in full. With p − 1 = odd · 2^twos, it takes
 * one long power, no inversion, and about twos²/2 squarings more.
 */
export function sqrtRatioFor(f: Evaluator, z: bigint): SqrtRatio {
  const { odd, twos } = splitTwosVartime(f.machine.modulus - 1n);
  const [toOnes, toHalfOdd] = [fixedPower(f, (1n << BigInt(twos)) - 1n), fixedPower(f, odd >> 1n)];
  // Z^((odd + 1)/2) and Z^odd.
  const zToHalf = f.evaluateVartime(() => f.scale(toHalfOdd(f.constant(z)), z));
  const zToOdd = f.evaluateVartime(() => f.scale(f.square(toHalfOdd(f.constant(z))), z));

  return (u, v) => {
    const one = f.constant(1n);
    const isOne = (a: Cell): Choice => f.isZero(f.subtract(a, one));
    // `shared` is (u/v)^((odd − 1)/2) / v. It is v^(p − 1) = 1 that takes the place of the divisions.
    const vToOnes = toOnes(v);
    const shared = f.multiply(toHalfOdd(f.multiply(u, f.multiply(f.square(vToOnes), v))), vToOnes);
    const guess = f.multiply(shared, u);
    const ratioToOdd = f.multiply(guess, f.multiply(shared, v));
    // Euler's criterion gives 1 for a square, but 0 for 0.
    const isSquare = (isOne(f.squareOften(ratioToOdd, twos - 1)) | f.isZero(u)) as Choice;

    // Throughout, root² = (the ratio, or Z times it) · error. Each round halves the bound on the order of the error.
    const unity = f.constant(zToOdd);
    const root = f.select(isSquare, guess, f.scale(guess, zToHalf));
    const error = f.select(isSquare, ratioToOdd, f.multiply(ratioToOdd, unity));
    for (let round = twos; round >= 2; round--) {
      f.update([root, error, unity], () => {
        const isGood = isOne(f.squareOften(error, round - 2));
        const next = f.square(unity);
        return [
          f.select(isGood, root, f.multiply(root, unity)),
          f.select(isGood, error, f.multiply(error, next)),
          next,
        ];
      });
    }
    return { isSquare, root };
  };
}
