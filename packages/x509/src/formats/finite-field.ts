// DH and DSA files are bare lists of INTEGERs, as RSA's are. They are told apart only so that a refusal can name them.
import { DerReader, LENIENT, Tag } from '@anycurve/der';
import { attempt } from '../errors.ts';

/** No group in use has a smaller prime. */
const LEAST_PRIME = 1n << 255n;
/** An RSA exponent is below this (FIPS 186-5 §5.4). */
const EXPONENT_BOUND = 1n << 256n;
/** The test for a prime takes about 50 ms at this size. */
const TESTED_BOUND = 1n << 4096n;
/** The generators besides 2 that `openssl dhparam` offers. They are valid RSA exponents too. */
const ODD_GENERATORS = [3n, 5n];
/** The INTEGERs of a DSA private key, which has the most. */
const MOST_NUMBERS = 6;

/** Says what a file holds if it looks like DH or DSA, such as "DH parameters". */
export function describeFiniteFieldFile(bytes: Uint8Array): string | undefined {
  const numbers = attempt(() => DerReader.parseSequence(bytes, readNumbers, LENIENT));
  if (numbers instanceof Error || numbers.length < 2) return undefined;
  const [p, second, third] = numbers;
  if (numbers.length === MOST_NUMBERS && p === 0n) return 'a DSA private key';
  if (p < LEAST_PRIME) return undefined;
  if (numbers.length === 2) return isGenerator(second, p) ? 'DH parameters' : undefined;
  // DSA has p, q and g (RFC 3279 §2.3.2). DH has p and g, and then q (§2.3.3) or a length (PKCS#3 §9).
  return numbers.length === 3 && second > 2n && third > second && (p - 1n) % second === 0n
    ? 'DSA parameters'
    : 'DH parameters';
}

function readNumbers(fields: DerReader): bigint[] {
  const numbers: bigint[] = [];
  while (fields.has(Tag.INTEGER) && numbers.length < MOST_NUMBERS) numbers.push(fields.unsignedInteger());
  // The seed of X9.42 parameters.
  if (numbers.length > 2 && fields.has(Tag.SEQUENCE)) fields.skip();
  return numbers;
}

/** Tells a generator and its prime from an exponent and its modulus. */
function isGenerator(g: bigint, p: bigint): boolean {
  if (g === 2n || g >= EXPONENT_BOUND) return true;
  return ODD_GENERATORS.includes(g) && p < TESTED_BOUND && passesFermatTest(p);
}

/** Tells whether 2^(p-1) is 1 modulo p. */
function passesFermatTest(p: bigint): boolean {
  let power = 1n;
  for (const bit of (p - 1n).toString(2)) power = ((power * power) << BigInt(bit)) % p;
  return power === 1n;
}
