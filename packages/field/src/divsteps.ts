// Both back ends invert by the "safegcd" algorithm of Bernstein and Yang, "Fast constant-time gcd computation and modular
// inversion", TCHES 2019(3), https://eprint.iacr.org/2019/266, with δ starting at 1/2:
//
//   divstep(δ, f, g) = (1 − δ, g, (g − f) / 2)               if δ > 0 and g is odd
//                      (1 + δ, f, (g + (g mod 2) · f) / 2)   otherwise
//
// From f = p and g = x it ends at f = ±1 and g = 0, where it stays. A batch of k steps depends only on the low k bits of
// f and g, and amounts to a matrix: 2^k · (f', g') = (u·f + v·g, q·f + r·g). Applied to (d, e) = (0, 1) modulo p, the
// same matrices keep d·x = f and e·x = g, so ±d is the inverse. The code keeps ζ = −(δ + 1/2), an integer that is
// negative exactly when δ > 0. The first case turns ζ into −ζ − 2, which is ~ζ − 1, and the second into ζ − 1.
//
// Each step replaces f and g by one of them and by half of a sum or difference. So neither ever exceeds p in size, and
// after k steps |u| + |v| and |q| + |r| are at most 2^k.
import { bitLength } from './integers.ts';

/**
 * How many batches suffice for every 0 ≤ g ≤ f = modulus. The bound of (9437 · bits + 1) / 4096 steps is the theorem
 * DIVSTEP_ENDTOEND_BITS_SIMPLE, proved in Divstep/divstep_bounds.ml of HOL Light: for an odd f ≤ 2^bits, that many
 * steps from δ = 1/2 reach g = 0.
 */
export function divstepBatches(modulus: bigint, stepsPerBatch: number): number {
  return Math.ceil((9437 * bitLength(modulus) + 1) / 4096 / stepsPerBatch);
}
