import { residueRing } from '@anycurve/field';
import { wipeAfter } from '../bytes.ts';
import { InvalidKeyError } from '../errors.ts';
import type { RSAPublicKey } from '../keys/rsa.ts';
import { randomBytes } from '../random.ts';
import { type RsaSecrets, toUnsignedBytes } from './numbers.ts';
import { completeKey } from './generation.ts';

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

/** Factors the modulus from its two exponents (SP 800-56B §C.1), for a key that comes without its primes. */
export function recoverSecretsVartime(key: RSAPublicKey, d: bigint): RsaSecrets {
  const modulus = key.getModulus();
  if (typeof d !== 'bigint' || d <= 1n || d >= modulus)
    throw new InvalidKeyError('the private exponent is out of range');
  const ring = residueRing(modulus);
  let odd = key.getPublicExponent() * d - 1n;
  // A prime, or a power of one, has no square root of 1 that splits it, and would use up every attempt.
  if (odd % (modulus - 1n) === 0n || gcdVartime(odd, modulus) !== 1n) {
    throw new InvalidKeyError('the modulus is not a product of two different primes');
  }
  let twos = 0;
  for (; odd % 2n === 0n; odd /= 2n) twos++;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const base = ring.reduceBytes(randomBytes(ring.byteLength));
    const power = wipeAfter(toUnsignedBytes(odd), (exponent) => ring.toBigInt(ring.power(base, exponent)));
    const root = lastBeforeOne(power, twos, modulus);
    if (root === undefined) break;
    if (root === 1n || root === modulus - 1n) continue;
    const factor = gcdVartime(root - 1n, modulus);
    const other = modulus / factor;
    return factor > other ? completeKey(factor, other, d) : completeKey(other, factor, d);
  }
  throw new InvalidKeyError(
    `the private exponent does not fit the modulus and the public exponent ${key.getPublicExponent()}`,
  );
}
