// Gallant, Lambert and Vanstone, "Faster Point Multiplication on Elliptic Curves with Efficient Endomorphisms" (CRYPTO
// 2001). On y² = x³ + b with p ≡ 1 (mod 3), the map φ(x, y) = (βx, y) multiplies the subgroup by a cube root of unity λ.
// So k·P = k₁·P + k₂·φ(P), with k₁ and k₂ half as long as k, which halves the doublings. All of this is public.
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { modPowerVartime } from '@anycurve/field/machine';
import { divideVartime } from './division.ts';
import type { Signed } from './sparse.ts';

export interface Endomorphism {
  readonly beta: Uint8Array;
  /** Returns k₁ and k₂, each less than 3√n in size, with k ≡ k₁ + k₂·λ (mod n). */
  split(k: Uint8Array): Signed[];
}

/**
 * Derives the constants from any point P of the subgroup; `xOfMultiple` gives the x of k·P (Lemma 5).
 * The curve must have only one subgroup of order n. Then φ maps it to itself, and so n ≡ 1 (mod 3).
 */
export function deriveEndomorphismVartime(p: bigint, n: bigint, xOfMultiple: (k: bigint) => Uint8Array): Endomorphism {
  // The exponent is (n − 1)/3. Two numbers in three are not cubes, and give a root other than 1.
  let lambda = 1n;
  for (let base = 2n; lambda === 1n; base++) lambda = modPowerVartime(base, n / 3n, n);
  // Of the two roots modulo p, this is the one that goes with λ. x is not 0, since a point (0, y) has order 3.
  const [x, image] = [1n, lambda].map(xOfMultiple);
  const beta = divideVartime(bytesToBigInt(image), bytesToBigInt(x), p);

  // Euclid's algorithm, stopped halfway. Invariant: r ≡ t·λ (mod n), and |t| · lastR ≤ n. It ends with r and |t| below √n.
  let [lastR, r, lastT, t] = [n, lambda, 0n, 1n];
  while (r * r > n) [lastR, r, lastT, t] = [r, lastR % r, t, lastT - (lastR / r) * t];

  // With ω² + ω + 1 = 0, k₁ + k₂·ω is what remains of k after dividing it by r − t·ω, which is 0 for ω = λ. The quotient
  // is k · (r + t + t·ω) / norm. How that is rounded affects only the size of the remainder.
  const norm = r * r + r * t + t * t;
  return {
    beta: bigIntToBytes(beta, x.length),
    split(bytes) {
      const k = bytesToBigInt(bytes);
      const [q1, q2] = [(k * (r + t)) / norm, (k * t) / norm];
      return [k - q1 * r - q2 * t, q1 * t - q2 * (r + t)].map((half) => [
        bigIntToBytes(half < 0n ? -half : half, (bytes.length >> 1) + 1),
        Number(half < 0n),
      ]);
    },
  };
}
