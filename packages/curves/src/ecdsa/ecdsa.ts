// FIPS 186-5 §6.4.
import { declassify, equalBytes } from '@anycurve/field';
import type { CHash } from '@noble/hashes/utils.js';
import { requireBytes, requireOneOf, requireOptions } from '../arguments.ts';
import { wiping } from '../bytes.ts';
import { CurveError, InvalidScalarError } from '../errors.ts';
import { ECPoint } from '../point.ts';
import type { RandomSource } from '../random.ts';
import type { SecretScalar } from '../secret-scalar.ts';
import type { ECParameterSpec } from '../weierstrass/spec.ts';
import { readSignature, type SignatureBytes, type SignatureFormat, writeSignature } from './encoding.ts';
import { deterministicNonces, hedgedNonces, type Nonces } from './nonces.ts';

/** Options of {@link ecdsaVerify}. */
export interface EcdsaVerifyOptions {
  /** The form of the signature; `der` by default. */
  format?: SignatureFormat;
}

/** Options of {@link ecdsaSign}. */
export interface EcdsaSignOptions extends EcdsaVerifyOptions {
  /**
   * `hedged`, the default, mixes fresh randomness with the curve, the key and the digest. `deterministic` is RFC 6979,
   * which leaves out the curve: signing one digest with one scalar on two generators then reveals the scalar.
   */
  nonce?: 'hedged' | 'deterministic';
  /** The hash that made the digest, from `@noble/hashes`. Deterministic nonces need it. */
  hash?: CHash;
  /** The randomness of hedged nonces; the platform's by default. */
  random?: RandomSource;
}

/** Only a toy curve, on which r or s can be 0 for every nonce, ever runs out of these. */
const MAX_NONCES = 512;

/** Signs with a given nonce, or returns nothing if that is out of range or makes r or s zero. */
export function signWithNonce(
  spec: ECParameterSpec,
  key: Uint8Array,
  digest: Uint8Array,
  k: Uint8Array,
): SignatureBytes | undefined {
  const { group } = spec;
  const { scalars } = group;
  const point = declassify(scalars.isInRange(k)) ? group.multiplyBase(spec.base, k) : undefined;
  if (point === undefined) return undefined;
  const r = scalars.reduce(point.x);
  const [s] = wiping(scalars.multiplyAdd(r, key, scalars.leadingBits(digest)), (sum) => scalars.divide([sum], k));
  return declassify(scalars.isInRange(r)) && declassify(scalars.isInRange(s)) ? [r, s] : undefined;
}

function noncesFor(spec: ECParameterSpec, key: Uint8Array, digest: Uint8Array, options: EcdsaSignOptions): Nonces {
  const { nonce = 'hedged', hash, random } = options;
  requireOneOf(nonce, ['hedged', 'deterministic'], 'the nonce');
  if (nonce === 'hedged') return hedgedNonces(spec, key, digest, random);
  if (hash === undefined) throw new CurveError('INVALID_ARGUMENT', 'a deterministic nonce needs the hash option');
  return deterministicNonces(spec.group.scalars, key, digest, hash);
}

/**
 * Signs the digest of a message; a digest longer than the order is cut to it.
 * Timing shows how many nonces were thrown away, which tells nothing about the key or the nonce that was used.
 */
export function ecdsaSign(key: SecretScalar, digest: Uint8Array, options: EcdsaSignOptions = {}): Uint8Array {
  requireBytes(digest, 'the digest');
  requireOptions(options);
  // It is read twice, and must not change in between, as shared memory can.
  const fixed = new Uint8Array(digest);
  return wiping(key.toBytes(), (secret) => {
    let tried = 0;
    for (const nonce of noncesFor(key.spec, secret, fixed, options)) {
      const signature = wiping(nonce, (k) => signWithNonce(key.spec, secret, fixed, k));
      if (signature !== undefined) return writeSignature(signature, options.format ?? 'der');
      if (++tried === MAX_NONCES) break;
    }
    throw new InvalidScalarError('NO_USABLE_SCALAR', 'no nonce gives a signature on this curve');
  });
}

/**
 * Whether a signature is that of a digest; a high s is as good as a low one.
 * Throws a `MalformedSignatureError` for a bad encoding, and for r or s out of range.
 */
export function ecdsaVerify(
  publicKey: ECPoint,
  digest: Uint8Array,
  signature: Uint8Array,
  options: EcdsaVerifyOptions = {},
): boolean {
  requireBytes(digest, 'the digest');
  requireOptions(options);
  const key = ECPoint.affineOf(publicKey);
  const { spec } = publicKey;
  const { scalars } = spec.group;
  const [r, s] = readSignature(spec, signature, options.format ?? 'der');
  const [u, v] = scalars.divide([scalars.leadingBits(digest), r], s);
  const point = spec.group.combineVartime(spec.base, u, key, v);
  return point !== undefined && declassify(equalBytes(scalars.reduce(point.x), r));
}
