import { checkPrimeSync, createHash, createPrivateKey, sign as nodeSign } from 'node:crypto';
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { seededRandom, toHex, utf8 } from '@anycurve/testing';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { KeyFactory, KeyPairGenerator, RSAKeyGenParameterSpec, RSAPrivateKeySpec } from '../src/index.ts';
import { keyFromPrimes } from '../src/rsa/generation.ts';
import { toUnsignedBytes } from '../src/rsa/numbers.ts';
import { keepPrimes } from '../src/rsa/primes.ts';
import { recoverSecretsVartime } from '../src/rsa/recovery.ts';
import { hasSmallFactor } from '../src/rsa/sieve.ts';
import { refusal, SeededRandom, sign } from './support.ts';

const E = 65_537n;
const random = seededRandom('rsa primes');

/** Every call of a compiled routine, without the secret index of a lookup. It must be in place before any is compiled. */
let calls: string[] | undefined;
WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, args) {
    const watched = Object.entries(new Instance(...args).exports).map(([name, routine]) => [
      name,
      (...operands) => {
        calls?.push(`${name} ${name === 'lookup' ? operands.slice(0, 3) : operands}`);
        routine(...operands);
      },
    ]);
    return { exports: Object.fromEntries(watched) };
  },
});

/** The next prime, by OpenSSL's test, that is 3 modulo 4 and suits the exponent. */
function primeFrom(start: bigint, exponent = E) {
  let prime = start | 3n;
  while (prime % exponent === 1n || !checkPrimeSync(prime)) prime += 4n;
  return prime;
}

const randomPrime = (bits: number, exponent = E) =>
  primeFrom(BigInt.asUintN(bits, bytesToBigInt(random((bits >> 3) + 1))) | (3n << BigInt(bits - 2)), exponent);

function inverse(value: bigint, modulus: bigint): bigint {
  const rest = value % modulus;
  return rest === 1n ? 1n : modulus - (inverse(modulus, rest) * modulus - 1n) / rest;
}

afterEach(() => vi.restoreAllMocks());

describe('the sieve', () => {
  const small = Array.from({ length: 8189 }, (_, index) => BigInt(index + 3)).filter((n) => checkPrimeSync(n));

  it('finds each odd prime below 8,192, and no other', () => {
    const large = randomPrime(250);
    expect(small.filter((prime) => !hasSmallFactor(toUnsignedBytes(prime * large)))).toEqual([]);
    expect([large, 2n * large, 8209n * large].map((n) => hasSmallFactor(toUnsignedBytes(n)))).toEqual([
      false,
      false,
      false,
    ]);
  });

  it('agrees with division at any length', () => {
    for (let round = 0; round < 600; round++) {
      const length = 1 + (round % 150);
      const bytes = round < 150 ? new Uint8Array(length).fill(0xff).fill(0xfd, -1) : random(length);
      const value = bytesToBigInt(bytes);
      expect(hasSmallFactor(bytes)).toBe(small.some((prime) => value % prime === 0n));
    }
  });
});

describe('Miller-Rabin', () => {
  it('keeps the primes, in either lane', () => {
    const [p, q] = [randomPrime(512), randomPrime(512)];
    const composite = 3n * (4n * (q / 12n) + 1n);
    for (const list of [[p, q], [p, composite], [composite, q], [p]]) {
      expect(keepPrimes(list.map(toUnsignedBytes)).map(bytesToBigInt)).toEqual(list.filter((n) => checkPrimeSync(n)));
    }
  });

  it('rejects a composite that passes a quarter of all rounds', () => {
    // p·(2p − 1), with both factors prime and p 3 modulo 4, has the most liars that a number can have.
    let p = primeFrom(2n ** 64n);
    while (!checkPrimeSync(2n * p - 1n)) p = primeFrom(p + 4n);
    const liars = Array.from({ length: 60 }, () => toUnsignedBytes(p * (2n * p - 1n)));
    expect(keepPrimes(liars)).toEqual([]);
  });
});

describe('a key from its primes', () => {
  it.each([
    [512, 3n],
    [520, E],
    [1032, 2n ** 255n - 19n],
    [2048, E],
  ])('has the numbers that Euclid gives, at %i bits with the exponent %i', (bits, e) => {
    const [p, q] = [randomPrime(bits / 2, e), randomPrime(bits / 2, e)];
    const { modulus, secrets } = keyFromPrimes(bits, e, [p, q].map(toUnsignedBytes));
    expect([modulus, ...[secrets.d, secrets.dp, secrets.dq, secrets.qi].map(bytesToBigInt)]).toEqual([
      p * q,
      ...[(p - 1n) * (q - 1n), p - 1n, q - 1n].map((order) => inverse(e, order)),
      inverse(q, p),
    ]);
  });

  it('is refused unless they differ within their top 100 bits, in either order', () => {
    const p = primeFrom(3n << 254n);
    const make =
      (...primes: bigint[]) =>
      () =>
        keyFromPrimes(512, E, primes.map(toUnsignedBytes));
    const [near, far] = [primeFrom(p + 2n ** 156n - 2n ** 20n), primeFrom(p + 2n ** 156n)];
    for (const close of [make(p, p), make(p, near), make(near, p)]) {
      expect(close).toThrow(refusal('ProviderError', /almost equal/));
    }
    expect([make(p, far)().modulus, make(far, p)().modulus]).toEqual([p * far, p * far]);
  });

  it('is tested and worked out by the same calls, whatever they are', () => {
    const traceOf = (...primes: bigint[]) => {
      calls = [];
      keyFromPrimes(2048, E, keepPrimes(primes.map((prime) => bigIntToBytes(prime, 128))));
      const trace = calls;
      calls = undefined;
      return [trace.length, createHash('sha256').update(trace.join()).digest('hex')];
    };
    const extreme = traceOf(primeFrom(3n << 1022n), primeFrom(2n ** 1024n - 2n ** 20n));
    expect(extreme[0]).toBeGreaterThan(5000);
    expect(traceOf(randomPrime(1024), randomPrime(1024))).toEqual(extreme);
  });
});

describe('the recovery of primes', () => {
  const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : gcd(b, a % b));
  const primesOf = ({ p, q }) => [p, q].map(bytesToBigInt);

  it.each([3n, E, 2n ** 127n - 1n])('needs no random search for two primes and the exponent %i', (e) => {
    const search = vi.spyOn(crypto, 'getRandomValues');
    for (let bits = 256; bits < 266; bits++) {
      const [p, q] = [randomPrime(300, e), randomPrime(bits, e)];
      const totient = (p - 1n) * (q - 1n);
      for (const order of [totient, totient / gcd(p - 1n, q - 1n)]) {
        expect(primesOf(recoverSecretsVartime(p * q, e, inverse(e, order)))).toEqual([p, q]);
      }
    }
    expect(search).not.toHaveBeenCalled();
  });

  it('searches where one prime is too small for that', () => {
    const [e, q] = [2n ** 255n - 19n, randomPrime(64)];
    const p = randomPrime(448, e);
    const search = vi.spyOn(crypto, 'getRandomValues');
    expect(primesOf(recoverSecretsVartime(p * q, e, inverse(e, (p - 1n) * (q - 1n))))).toEqual([p, q]);
    expect(search).toHaveBeenCalled();
  });

  it('refuses a wrong exponent for the largest modulus without a search', () => {
    const search = vi.spyOn(crypto, 'getRandomValues');
    const spec = new RSAPrivateKeySpec((2n ** 9689n - 1n) * (2n ** 4423n - 1n) * (2n ** 2203n - 1n), 3n ** 10_000n);
    expect(() => KeyFactory.getInstance('RSA').generatePrivate(spec)).toThrow(
      refusal('InvalidKeySpecError', /does not fit/),
    );
    expect(search).not.toHaveBeenCalled();
  });
});

describe('key generation', () => {
  const generator = KeyPairGenerator.getInstance('RSA', 'Anycurve');

  it('makes no bigint of anything but the public key', () => {
    generator.initialize(new RSAKeyGenParameterSpec(1024, E, { allowWeak: true }));
    const convert = vi.spyOn(globalThis, 'BigInt');
    const { publicKey } = generator.generateKeyPair();
    const made = convert.mock.results.map(({ value }) => value);
    expect([...new Set(made.filter((value) => value > E))]).toEqual([publicKey.getModulus()]);
  });

  it('gives the same run of keys for a seed as the first release', () => {
    generator.initialize(2048, new SeededRandom('primes'));
    const next = () => createHash('sha256').update(generator.generateKeyPair().privateKey.getEncoded()!).digest('hex');
    expect([next(), next()]).toEqual([
      'f6ff65a9605d6ace2c7834632144182d07641a0f915d4eb426c980ebb14035f2',
      '56da791b05f44cef2bbef4d3cd10b914cea6f0769d6036b90ec3637ecd7ba462',
    ]);
  });
});

// The first two share the lanes, with primes of different lengths in bytes. In the others, some primes go alone.
it.each([[[1000, 1040]], [[1023, 1025]], [[1000, 1048]], [[300, 1748]], [[680, 684, 684]], [[256, 512, 512, 768]]])(
  'signs as OpenSSL does with primes of %j bits',
  (sizes) => {
    const primes = sizes.map((bits) => randomPrime(bits));
    const d = inverse(
      E,
      primes.reduce((product, prime) => product * (prime - 1n), 1n),
    );
    const spec = new RSAPrivateKeySpec(
      primes.reduce((product, prime) => product * prime),
      d,
    );
    const key = KeyFactory.getInstance('RSA', 'Anycurve').generatePrivate(spec);
    const theirs = createPrivateKey({ key: Buffer.from(key.getEncoded()!), format: 'der', type: 'pkcs8' });
    const message = utf8('a message');
    expect(toHex(sign('SHA256withRSA', key, message, { provider: 'Anycurve' }))).toBe(
      toHex(nodeSign('sha256', message, theirs)),
    );
  },
);
