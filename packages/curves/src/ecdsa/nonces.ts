import { concat, wiping } from '@anycurve/internal/bytes';
import type { ECParameterSpec } from '../curve.ts';
import type { ScalarField } from '../group/scalar-field.ts';
import { randomBytes, type RandomSource } from '../inputs/random.ts';
import { type Hash, sha256 } from './sha2.ts';

/** Candidates for the nonce k, each as long as the order. The signer skips those that are out of range, and wipes all. */
export type Nonces = Generator<Uint8Array, never>;

/** As long as the seed that it goes into. */
const FRESH_BYTES = 32;

/** With this much more than the order before the reduction, the bias is below 2^-128. */
const EXTRA_BYTES = 16;

const fingerprints = new WeakMap<ECParameterSpec, Uint8Array>();

function fingerprintOf(spec: ECParameterSpec): Uint8Array {
  let fingerprint = fingerprints.get(spec);
  if (fingerprint === undefined) {
    const { p, a, b, generator, order } = spec;
    fingerprint = sha256(new TextEncoder().encode(['ECDSA nonce', p, a, b, generator.x, generator.y, order].join()));
    fingerprints.set(spec, fingerprint);
  }
  return fingerprint;
}

/** Joins `block()` after `block()`, and cuts the result to a length. */
function expand(length: number, block: () => Uint8Array): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let filled = 0; filled < length;) {
    wiping(block(), (next) => {
      for (let index = 0; index < next.length && filled < length; index++) bytes[filled++] = next[index];
    });
  }
  return bytes;
}

/**
 * Nonces from seed = SHA-256(curve ‖ key ‖ fresh randomness ‖ digest), stretched by SHA-256(seed ‖ counter).
 *
 * If the randomness fails, the nonce is still secret, and differs from message to message. The curve is hashed too: one
 * key on two generators would otherwise use one nonce with two values of r, and so give itself away.
 */
export function* hedgedNonces(
  spec: ECParameterSpec,
  key: Uint8Array,
  digest: Uint8Array,
  random?: RandomSource,
): Nonces {
  const seed = wiping(randomBytes(FRESH_BYTES, random), (fresh) => sha256(fingerprintOf(spec), key, fresh, digest));
  let counter = 0;
  const block = (): Uint8Array => sha256(seed, Uint8Array.of(++counter >> 8, counter));
  try {
    for (;;) yield wiping(expand(spec.orderBytes + EXTRA_BYTES, block), (wide) => spec.group.scalars.reduce(wide));
  } finally {
    seed.fill(0);
  }
}

/** RFC 2104, for a key no longer than a block. A general HMAC would add half a kilobyte to every bundle. */
function hmac(hash: Hash, key: Uint8Array, message: Uint8Array): Uint8Array {
  const keyed = (pad: number, data: Uint8Array): Uint8Array => {
    const input = concat([new Uint8Array(hash.blockLen).fill(pad), data]);
    key.forEach((byte, index) => (input[index] ^= byte));
    return wiping(input, hash);
  };
  return wiping(keyed(0x36, message), (inner) => keyed(0x5c, inner));
}

/** The nonces of RFC 6979 §3.2, with its letters. */
export function* deterministicNonces(scalars: ScalarField, key: Uint8Array, digest: Uint8Array, hash: Hash): Nonces {
  const v = new Uint8Array(hash.outputLen).fill(1);
  const k = new Uint8Array(hash.outputLen);
  const advance = (): Uint8Array => {
    const next = hmac(hash, k, v);
    v.set(next);
    return next;
  };
  const rekey = (...parts: Uint8Array[]): void => {
    wiping(concat([v, ...parts]), (input) => wiping(hmac(hash, k, input), (next) => k.set(next)));
    advance().fill(0);
  };
  try {
    const message = scalars.reduce(scalars.leadingBits(digest));
    rekey(Uint8Array.of(0), key, message);
    rekey(Uint8Array.of(1), key, message);
    for (;;) {
      yield wiping(expand(key.length, advance), (t) => scalars.leadingBits(t));
      rekey(Uint8Array.of(0));
    }
  } finally {
    k.fill(0);
    v.fill(0);
  }
}
