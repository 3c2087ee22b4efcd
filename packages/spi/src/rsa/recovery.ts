import { bitLength, residueRing } from '@anycurve/field';
import { splitTwosVartime } from '@anycurve/field/machine';
import { wiping } from '@anycurve/internal/bytes';
import { InvalidKeyError } from '../base/errors.ts';
import { invertModuloPrime } from './generation.ts';
import { checkPrimeCount, type OtherPrime, randomElement, type RsaSecrets, toUnsignedBytes } from './numbers.ts';

/** Each attempt succeeds at least half of the time. */
const MAX_ATTEMPTS = 64;
/** An attempt is an exponentiation. That takes a third of a second at this size, and eight times as long at twice it. */
const MAX_SEARCH_BITS = 8192;

function gcdVartime(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
}

/** The square root of a positive number, rounded down, by Newton's method from above. */
function squareRootVartime(value: bigint): bigint {
  let root = 1n << BigInt(Math.ceil(bitLength(value) / 2));
  while (root * root > value) root = (root + value / root) >> 1n;
  return root;
}

/**
 * Finds a factor of n = p·q without an exponentiation (SP 800-56B §C.2), or gives undefined.
 *
 * e·d − 1 is a multiple of φ / gcd(p − 1, q − 1), and that gcd divides both e·d − 1 and n − 1. So (e·d − 1) times the
 * gcd of those two is k·φ = k·n − k·(p + q − 1) for some k. In an ordinary key k is far below both primes, so a division
 * by n gives k. That gives φ and p + q, and the primes are the roots of x² − (p + q)·x + n.
 */
function solveForFactorVartime(modulus: bigint, orderMultiple: bigint): bigint | undefined {
  const totientMultiple = orderMultiple * gcdVartime(orderMultiple, modulus - 1n);
  const totient = totientMultiple / (totientMultiple / modulus + 1n);
  const sum = modulus - totient + 1n;
  const discriminant = sum * sum - 4n * modulus;
  if (discriminant <= 0n) return undefined;
  const factor = (sum - squareRootVartime(discriminant)) / 2n;
  return factor > 1n && modulus % factor === 0n ? factor : undefined;
}

/** Squares `start` until it is 1, and returns the value before that. Returns undefined if it never is. */
function lastBeforeOne(start: bigint, squarings: number, modulus: bigint): bigint | undefined {
  for (let value = start, done = 0; done < squarings; done++) {
    const square = (value * value) % modulus;
    if (square === 1n) return value;
    value = square;
  }
  return undefined;
}

/** Finds a proper factor of a number, given a multiple of the order of every unit (SP 800-56B §C.1). */
function searchForFactorVartime(composite: bigint, orderMultiple: bigint): bigint | undefined {
  const ring = wiping(toUnsignedBytes(composite), (bytes) => residueRing(bytes));
  const { odd, twos } = splitTwosVartime(orderMultiple);
  try {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const base = randomElement(ring);
      const power = wiping(toUnsignedBytes(odd), (exponent) => ring.toBigInt(ring.power(base, exponent)));
      const root = lastBeforeOne(power, twos, composite);
      if (root === undefined) break;
      if (root !== 1n && root !== composite - 1n) return gcdVartime(root - 1n, composite);
    }
    return undefined;
  } finally {
    ring.destroy();
  }
}

/** Completes a key from its primes and its private exponent. */
function completeKeyVartime(primes: readonly bigint[], d: bigint): RsaSecrets {
  const partOf = (prime: bigint, before: readonly bigint[]): OtherPrime => {
    const r = toUnsignedBytes(prime);
    const product = toUnsignedBytes(before.reduce((soFar, factor) => soFar * factor, 1n));
    return { r, d: toUnsignedBytes(d % (prime - 1n)), t: wiping(product, () => invertModuloPrime(product, r)) };
  };
  const [p, q, ...further] = primes;
  const first = partOf(p, [q]);
  return {
    d: toUnsignedBytes(d),
    p: first.r,
    q: toUnsignedBytes(q),
    dp: first.d,
    dq: toUnsignedBytes(d % (q - 1n)),
    qi: first.t,
    others: further.map((prime, index) => partOf(prime, primes.slice(0, 2 + index))),
  };
}

/** Factors the modulus from its two exponents, for a key that comes without its primes. */
export function recoverSecretsVartime(modulus: bigint, e: bigint, d: bigint): RsaSecrets {
  if (typeof d !== 'bigint' || d <= 1n || d >= modulus)
    throw new InvalidKeyError('the private exponent is out of range');
  const orderMultiple = e * d - 1n;
  // This holds for every prime of the key. A composite that it holds for is refused when the key is checked.
  const isPrime = (factor: bigint): boolean => orderMultiple % (factor - 1n) === 0n;
  // A prime, or a power of one, has no square root of 1 that splits it, and would use up every attempt.
  if (isPrime(modulus) || gcdVartime(orderMultiple, modulus) !== 1n) {
    throw new InvalidKeyError('the modulus is not a product of at least two different primes');
  }
  const solved = solveForFactorVartime(modulus, orderMultiple);
  const factors = solved === undefined ? [modulus] : [solved, modulus / solved];
  for (let index = 0; index < factors.length;) {
    if (isPrime(factors[index])) {
      index++;
      continue;
    }
    const misfit = `the private exponent does not fit the modulus and the public exponent ${e}`;
    if (bitLength(factors[index]) > MAX_SEARCH_BITS) {
      throw new InvalidKeyError(`${misfit}, or the key has over two primes, which at this size must come with it`);
    }
    const factor = searchForFactorVartime(factors[index], orderMultiple);
    if (factor === undefined) throw new InvalidKeyError(misfit);
    factors[index] /= factor;
    checkPrimeCount(factors.push(factor));
  }
  return completeKeyVartime(
    factors.sort((a, b) => (a > b ? -1 : 1)),
    d,
  );
}
