// Baillie and Wagstaff, "Lucas Pseudoprimes", Mathematics of Computation 35, 1980, with the extra strong Lucas test of
// Grantham, "Frobenius Pseudoprimes", Mathematics of Computation 70, 2001.
import { requireBigInt } from './arguments.ts';
import { bitLength, jacobiVartime, modPowerVartime, splitTwosVartime } from './integers.ts';

const SMALL_PRIMES = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n];

/** One round of Miller-Rabin, with base 2. */
function isStrongProbablePrime(n: bigint): boolean {
  const { odd, twos } = splitTwosVartime(n - 1n);
  let power = modPowerVartime(2n, odd, n);
  if (power === 1n) return true;
  for (let step = 0; step < twos; step++, power = (power * power) % n) {
    if (power === n - 1n) return true;
  }
  return false;
}

/** Newton's steps fall from any start above the root to its whole part. */
function isSquare(n: bigint): boolean {
  let root = 1n << BigInt((bitLength(n) + 1) >> 1);
  while (root * root > n) root = (root + n / root) >> 1n;
  return root * root === n;
}

/**
 * The extra strong Lucas test, with Q = 1 and the least P ≥ 3 for which P² − 4 is not a square. With n + 1 = odd · 2^twos,
 * a prime has U(odd) = 0 and V(odd) = ±2, or else V(odd · 2^r) = 0 for some r < twos − 1.
 */
function isLucasProbablePrime(n: bigint): boolean {
  // The search for P would not end for a square.
  if (isSquare(n)) return false;
  let p = 3n;
  while (jacobiVartime(p * p - 4n, n) !== -1) p++;

  const { odd, twos } = splitTwosVartime(n + 1n);
  // A ladder on V(k) and V(k + 1), by V(2k) = V(k)² − 2 and V(2k + 1) = V(k)·V(k + 1) − P.
  let v = 2n;
  let next = p;
  for (const bit of odd.toString(2)) {
    const between = (v * next - p) % n;
    v = bit === '1' ? between : (v * v - 2n) % n;
    next = bit === '1' ? (next * next - 2n) % n : between;
  }
  // U(k) is zero exactly when P·V(k) = 2·V(k+1).
  const isTwo = (v - 2n) % n === 0n || (v + 2n) % n === 0n;
  if (isTwo && (p * v - 2n * next) % n === 0n) return true;
  for (let step = 0; step < twos - 1; step++, v = (v * v - 2n) % n) {
    if (v === 0n) return true;
  }
  return false;
}

/**
 * The Baillie-PSW test, for public numbers. No composite is known to pass it, whereas Miller-Rabin with fixed bases
 * can be fooled by a number made for the purpose.
 * The work grows with the cube of the length, so limit the size of a stranger's number first.
 * @throws A `FieldError`: `INVALID_ARGUMENT` unless it is given a `bigint`.
 * @example
 * ```ts
 * import { isProbablePrimeVartime } from '@anycurve/field';
 *
 * console.log(isProbablePrimeVartime(2n ** 255n - 19n), isProbablePrimeVartime(2n ** 255n - 21n)); // true false
 * ```
 */
export function isProbablePrimeVartime(n: bigint): boolean {
  requireBigInt(n);
  if (n < 2n) return false;
  const divisor = SMALL_PRIMES.find((prime) => n % prime === 0n);
  if (divisor !== undefined) return n === divisor;
  return isStrongProbablePrime(n) && isLucasProbablePrime(n);
}
