import { residueRing } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { InvalidKeyError } from '../base/errors.ts';
import { randomBytes } from '../base/random.ts';
import { invertModuloPrime } from './generation.ts';
import { checkPrimeCount, type OtherPrime, type RsaSecrets, toUnsignedBytes } from './numbers.ts';

/** Each attempt succeeds at least half of the time. */
const MAX_ATTEMPTS = 64;

function gcdVartime(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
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
function splitVartime(composite: bigint, orderMultiple: bigint): bigint | undefined {
  const ring = wiping(toUnsignedBytes(composite), (bytes) => residueRing(bytes));
  let [odd, twos] = [orderMultiple, 0];
  for (; odd % 2n === 0n; odd /= 2n) twos++;
  try {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const base = ring.reduceBytes(randomBytes(ring.byteLength));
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
  const factors = [modulus];
  for (let index = 0; index < factors.length;) {
    if (isPrime(factors[index])) {
      index++;
      continue;
    }
    const factor = splitVartime(factors[index], orderMultiple);
    if (factor === undefined) {
      throw new InvalidKeyError(`the private exponent does not fit the modulus and the public exponent ${e}`);
    }
    factors[index] /= factor;
    checkPrimeCount(factors.push(factor));
  }
  return completeKeyVartime(
    factors.sort((a, b) => (a > b ? -1 : 1)),
    d,
  );
}
