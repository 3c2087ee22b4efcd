// The check of an ML-DSA private key that comes without its seed. RFC 9881 has examples of keys whose tr or t₀ does not
// go with the rest. @noble/post-quantum looks at neither, and a trial signature misses most changes to t₀.
// No branch or index depends on a secret, but JavaScript's `%` may take a time that does. It runs once for each key.
import { concat, sameBytes } from '@anycurve/internal/bytes';
import { shake128, shake256 } from '@noble/hashes/sha3.js';
import { InvalidKeyError } from '../base/errors.ts';
import { ML_DSA_HASH_BYTES, type MlDsaSet } from './ml-dsa-sets.ts';

// FIPS 204 §4, table 1. A product of two numbers below 2q is below 2^48, so doubles hold it exactly.
const Q = 8_380_417;
const ZETA = 1753;
const DEGREE = 256;
const T0_BITS = 13;
const T1_BITS = 10;

// Algorithms 22 and 24: a public key is ρ ‖ t₁, and a private key ρ ‖ K ‖ tr ‖ s₁ ‖ s₂ ‖ t₀.
const RHO_BYTES = 32;
const TR_START = 64;
const VECTORS_START = TR_START + ML_DSA_HASH_BYTES;

type Polynomial = Int32Array;

/** Returns tr, by which each signature is bound to its public key. */
export function hashOfPublicKey(publicKey: Uint8Array): Uint8Array {
  return shake256(publicKey, { dkLen: ML_DSA_HASH_BYTES });
}

/**
 * Returns the public key of an expanded private key of the right length, and refuses one whose parts do not belong
 * together. `derive` computes ρ ‖ t₁ from ρ, s₁ and s₂. K is random, so nothing can vouch for it.
 */
export function checkExpandedKey(
  set: MlDsaSet,
  expanded: Uint8Array,
  derive: (expanded: Uint8Array) => Uint8Array,
): Uint8Array {
  const { k, l, eta } = set;
  const etaBits = eta === 2 ? 3 : 4;
  const s = unpack(expanded.subarray(VECTORS_START), l + k, etaBits, (value) => eta - value);
  const t0 = unpack(expanded.subarray(-bytesOf(k, T0_BITS)), k, T0_BITS, (value) => 2 ** (T0_BITS - 1) - value);
  try {
    let signs = 0;
    for (const polynomial of s) for (const coefficient of polynomial) signs |= coefficient + eta;
    if (signs < 0) throw new InvalidKeyError('a coefficient of the ML-DSA private key is out of range');
    const publicKey = derive(expanded);
    if (!sameBytes(hashOfPublicKey(publicKey), expanded.subarray(TR_START, VECTORS_START))) {
      throw new InvalidKeyError('the hash tr in the ML-DSA private key is not that of its public key');
    }
    if (!satisfiesKeyEquation(publicKey, s.slice(0, l), s.slice(l), t0)) {
      throw new InvalidKeyError('the vector t0 in the ML-DSA private key does not go with its secret vectors');
    }
    return publicKey;
  } finally {
    for (const polynomial of [...s, ...t0]) polynomial.fill(0);
  }
}

/** Whether A·s₁ + s₂ = t₁·2¹³ + t₀ (algorithm 6), compared after the transform. It overwrites s₁ and s₂. */
function satisfiesKeyEquation(publicKey: Uint8Array, s1: Polynomial[], s2: Polynomial[], t0: Polynomial[]): boolean {
  const rho = publicKey.subarray(0, RHO_BYTES);
  const high = unpack(publicKey.subarray(RHO_BYTES), s2.length, T1_BITS, (value) => value << T0_BITS);
  const zetas = powersOfZeta();
  for (const polynomial of s1) transform(polynomial, zetas);
  let difference = 0;
  s2.forEach((sum, row) => {
    for (let at = 0; at < DEGREE; at++) sum[at] -= high[row][at] + t0[row][at];
    transform(sum, zetas);
    s1.forEach((secret, column) => {
      const entry = matrixEntry(rho, row, column);
      for (let at = 0; at < DEGREE; at++) sum[at] = (sum[at] + entry[at] * secret[at]) % Q;
    });
    for (const coefficient of sum) difference |= coefficient;
  });
  return difference === 0;
}

function bytesOf(count: number, bits: number): number {
  return (count * DEGREE * bits) / 8;
}

/** Reads `count` polynomials whose coefficients have `bits` bits each, lowest first (algorithms 18 and 19). */
function unpack(bytes: Uint8Array, count: number, bits: number, decode: (value: number) => number): Polynomial[] {
  return Array.from({ length: count }, (_, index) =>
    new Int32Array(DEGREE).map((_, at) => {
      const start = (index * DEGREE + at) * bits;
      let value = 0;
      for (let bit = 0; bit < bits; bit++) value |= ((bytes[(start + bit) >> 3] >> ((start + bit) & 7)) & 1) << bit;
      return decode(value);
    }),
  );
}

/** Samples one entry of the public matrix, already transformed (algorithms 30 and 32). */
function matrixEntry(rho: Uint8Array, row: number, column: number): Polynomial {
  const stream = shake128.create().update(concat([rho, Uint8Array.of(column, row)]));
  const entry = new Int32Array(DEGREE);
  const bytes = new Uint8Array(3);
  for (let filled = 0; filled < DEGREE;) {
    stream.xofInto(bytes);
    const candidate = bytes[0] | (bytes[1] << 8) | ((bytes[2] & 0x7f) << 16);
    if (candidate < Q) entry[filled++] = candidate;
  }
  return entry;
}

/** The table of appendix B: ζ to the power of each index, with the index's eight bits reversed. */
function powersOfZeta(): Int32Array {
  const zetas = new Int32Array(DEGREE);
  for (let exponent = 0, power = 1; exponent < DEGREE; exponent++, power = (power * ZETA) % Q) {
    let reversed = 0;
    for (let bit = 0; bit < 8; bit++) reversed |= ((exponent >> bit) & 1) << (7 - bit);
    zetas[reversed] = power;
  }
  return zetas;
}

/** The number-theoretic transform (algorithm 41), in place. The results lie between -q and q. */
function transform(w: Polynomial, zetas: Int32Array): void {
  let block = 0;
  for (let half = DEGREE / 2; half >= 1; half /= 2) {
    for (let start = 0; start < DEGREE; start += 2 * half) {
      const zeta = zetas[++block];
      for (let at = start; at < start + half; at++) {
        const product = zeta * w[at + half];
        w[at + half] = (w[at] - product) % Q;
        w[at] = (w[at] + product) % Q;
      }
    }
  }
}
