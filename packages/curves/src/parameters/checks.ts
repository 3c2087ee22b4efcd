// The checks that do not depend on the form of the curve. Unlike SEC 1 §3.1.1.2.1, they admit large cofactors and
// pairing curves. Parameters are public, and can come from a stranger: sizes are checked before any long computation.
import { bitLength, isProbablePrimeVartime } from '@anycurve/field';
import { MAX_FIELD_BITS, mod } from '@anycurve/field/machine';
import { InvalidParametersError } from '../errors.ts';
import type { GroupParameters } from './given.ts';

/** Pollard's rho then takes about 2^96 steps. It is the size of P-192, which old keys and chips still use. */
const LEAST_ORDER_BITS = 192;

/**
 * If n divides p^k − 1, a pairing moves logarithms into the field of p^k elements (Menezes, Okamoto and Vanstone, 1993).
 * That field must be as large as a Diffie-Hellman group of 112 bits' strength (SP 800-57 Part 1, Table 2).
 */
const LEAST_EMBEDDING_BITS = 2048;

/** Refuses numbers of the wrong type or size, and gives the named coefficients in [0, p). All other checks come later. */
export function checkedCoefficients<Name extends string>(
  parameters: GroupParameters & Record<Name, bigint>,
  names: readonly Name[],
): bigint[] {
  for (const name of ['p', ...names, 'order', 'cofactor'] as const) {
    const value = parameters?.[name];
    if (typeof value === 'bigint' || (name === 'cofactor' && value === undefined)) continue;
    throw new InvalidParametersError('MALFORMED_PARAMETERS', `${name} must be a bigint`);
  }
  const { p, order, cofactor } = parameters;
  if (p > 0n && p >> BigInt(MAX_FIELD_BITS) !== 0n) {
    throw new InvalidParametersError('FIELD_TOO_LARGE', `the field is larger than the limit of ${MAX_FIELD_BITS} bits`);
  }
  if (p > 0n && (p & (p - 1n)) === 0n) {
    throw new InvalidParametersError('BINARY_FIELD', 'p is a power of 2: curves over binary fields are not supported');
  }
  if (p < 5n) throw new InvalidParametersError('FIELD_NOT_PRIME', 'p must be a prime of at least 5');
  for (const name of names) {
    if (parameters[name] <= -p || parameters[name] >= p) {
      throw new InvalidParametersError('COEFFICIENT_OUT_OF_RANGE', `the coefficient ${name} is not between -p and p`);
    }
  }
  if (order < 3n) throw new InvalidParametersError('ORDER_NOT_PRIME', 'the order must be an odd prime');
  // Each x has at most two points, and the order is at least 3.
  if (order > 2n * p + 1n || (cofactor !== undefined && (cofactor < 1n || cofactor > p))) throw outsideHasseBound();
  return names.map((name) => mod(parameters[name], p));
}

function outsideHasseBound(): InvalidParametersError {
  const message = 'no curve over this field has order × cofactor points (the Hasse bound)';
  return new InvalidParametersError('HASSE_BOUND', message);
}

export function checkPrimes(p: bigint, order: bigint): void {
  if (!isProbablePrimeVartime(p)) throw new InvalidParametersError('FIELD_NOT_PRIME', 'p is not prime');
  if (!isProbablePrimeVartime(order)) throw new InvalidParametersError('ORDER_NOT_PRIME', 'the order is not prime');
}

/** Returns the cofactor h, given or not, for which |p + 1 − n·h| ≤ 2√p. */
export function checkedCofactor(p: bigint, order: bigint, cofactor?: bigint): bigint {
  const below = (p + 1n) / order;
  // The multiples of n that fit lie in a row about p + 1. So if two fit, two of these four do.
  const candidates = cofactor === undefined ? [below - 1n, below, below + 1n, below + 2n] : [cofactor];
  const fitting = candidates.filter((h) => h > 0n && (p + 1n - order * h) ** 2n <= 4n * p);
  if (fitting.length === 0) throw outsideHasseBound();
  if (fitting.length === 1) return fitting[0];
  throw new InvalidParametersError(
    'COFACTOR_REQUIRED',
    'the order is too small to tell the cofactor, so it must be given',
  );
}

function weak(code: InvalidParametersError['code'], cause: string): InvalidParametersError {
  return new InvalidParametersError(code, `the curve is weak: ${cause} (allowWeak accepts it)`);
}

/** Refuses a curve on which discrete logarithms are known to be easier than they should be. */
export function checkStrength(p: bigint, order: bigint): void {
  if (bitLength(order) < LEAST_ORDER_BITS) {
    throw weak('WEAK_ORDER', `its order has ${bitLength(order)} bits, fewer than ${LEAST_ORDER_BITS}`);
  }
  // Smart, "The Discrete Logarithm Problem on Elliptic Curves of Trace One" (1999).
  if (order === p) throw weak('WEAK_ANOMALOUS', 'its order equals p');
  for (let degree = 1, power = p; power >> BigInt(LEAST_EMBEDDING_BITS - 1) === 0n; degree++, power *= p) {
    if (power % order === 1n) {
      throw weak(
        'WEAK_EMBEDDING_DEGREE',
        `its embedding degree is ${degree}, into a field of ${bitLength(power)} bits`,
      );
    }
  }
}
