// FIPS 186-5 §6.4.
import { bigIntToBytes, bytesToBigInt, declassify } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import type { CHash } from '@noble/hashes/utils.js';
import { type ECParameterSpec, ECPoint, requireScalar, type SecretScalar } from '../curve.ts';
import { CurveError, InvalidScalarError } from '../errors.ts';
import type { Affine } from '../group/group.ts';
import { requireArgument, requireBytes, requireOneOf, requireOptions } from '../inputs/arguments.ts';
import type { RandomSource } from '../inputs/random.ts';
import { readSignature, type SignatureFormat, writeSignature } from './encoding.ts';
import { deterministicNonces, hedgedNonces, type Nonces } from './nonces.ts';

/** Options of {@link ecdsaVerifyMessage} and {@link ecdsaVerifyDigest}. */
export interface EcdsaVerifyOptions {
  /** The form of the signature; `der` by default. */
  format?: SignatureFormat;
  /**
   * A hash from `@noble/hashes`. For a message, the default is SHA-256, SHA-384 or SHA-512, by the size of the curve.
   * For a digest, it is the hash that made it: its length is checked, and deterministic nonces need it.
   */
  hash?: CHash;
  /**
   * If (r, s) is a signature, so is (r, n − s). With this option, as in Bitcoin and Ethereum, only the one with the lower
   * s is made or accepted. It is off by default, since other signers make either.
   */
  lowS?: boolean;
}

/** Options of {@link ecdsaSignMessage} and {@link ecdsaSignDigest}. */
export interface EcdsaSignOptions extends EcdsaVerifyOptions {
  /**
   * `hedged`, the default, mixes fresh randomness with the curve, the key and the digest. `deterministic` is RFC 6979,
   * which leaves out the curve: signing one digest with one scalar on two generators then reveals the scalar.
   */
  nonce?: 'hedged' | 'deterministic';
  /** The randomness of hedged nonces; the platform's by default. */
  random?: RandomSource;
}

/** Only a toy curve, on which r or s can be 0 for every nonce, ever runs out of these. */
const MAX_NONCES = 512;

/** A signature, and the point k·G of its nonce, which anyone who has the public key can compute from it. */
type Signed = readonly [r: Uint8Array, s: Uint8Array, point: Affine];

/** Signs with a given nonce, or returns nothing if that is out of range or makes r or s zero. */
export function signWithNonce(
  spec: ECParameterSpec,
  key: Uint8Array,
  digest: Uint8Array,
  k: Uint8Array,
): Signed | undefined {
  const { group } = spec;
  const { scalars } = group;
  const point = declassify(scalars.isInRange(k)) ? group.multiplyBase(spec.base, k) : undefined;
  if (point === undefined) return undefined;
  const [r, s] = scalars.compute([point.x, key, scalars.leadingBits(digest), k], (machine, x) => {
    // s = (x·key + digest) / k
    const [sum, inverse] = [x + 1, x + 3];
    machine.routines.multiply(sum, sum, x);
    machine.routines.add(sum, sum, x + 2);
    machine.invert(inverse, inverse);
    machine.routines.multiply(sum, sum, inverse);
    return [machine.store(x), machine.store(sum)];
  });
  return declassify(scalars.isInRange(r)) && declassify(scalars.isInRange(s)) ? [r, s, point] : undefined;
}

function noncesFor(spec: ECParameterSpec, key: Uint8Array, digest: Uint8Array, options: EcdsaSignOptions): Nonces {
  const { nonce = 'hedged', hash, random } = options;
  requireOneOf(nonce, ['hedged', 'deterministic'], 'the nonce');
  if (nonce === 'hedged') return hedgedNonces(spec, key, digest, random);
  if (hash === undefined) throw new CurveError('INVALID_ARGUMENT', 'a deterministic nonce needs the hash option');
  return deterministicNonces(spec.group.scalars, key, digest, hash);
}

/** Checks the options that signing and verifying share. `prehash` is how @noble/curves says "this is a message". */
export function checkOptions(options: EcdsaVerifyOptions & { prehash?: boolean }, isMessage: boolean): void {
  requireOptions(options);
  const { hash, lowS = false, prehash = isMessage } = options;
  requireOneOf(lowS, [true, false], 'the lowS option');
  requireArgument(hash === undefined || hash?.outputLen > 0, 'the hash', 'a function from @noble/hashes');
  const others = isMessage ? 'Digest' : 'Message';
  requireArgument(
    prehash === isMessage,
    'prehash',
    `${isMessage} here: use ecdsaSign${others} and ecdsaVerify${others}`,
  );
}

/** Returns a copy, since a digest is read twice, and must not change in between, as shared memory can. */
export function checkedDigest(given: Uint8Array, options: EcdsaVerifyOptions): Uint8Array {
  checkOptions(options, false);
  const digest = new Uint8Array(requireBytes(given, 'the digest'));
  const length = options.hash?.outputLen ?? digest.length;
  requireArgument(digest.length === length, 'the digest', `${length} bytes for this hash, and not a message`);
  return digest;
}

/** The lower of s and n − s. Either makes a signature, so both are public. */
export function lowerVartime({ order }: ECParameterSpec, s: Uint8Array): Uint8Array {
  const value = bytesToBigInt(s);
  return 2n * value > order ? bigIntToBytes(order - value, s.length) : s;
}

/**
 * Signs a digest that the caller has computed. Never pass a message: whatever is longer than the order is cut to it, so
 * the rest would not be signed. {@link ecdsaSignMessage} takes a message.
 *
 * Timing shows how many nonces were thrown away, which tells nothing about the key or the nonce that was used.
 * @throws An `InvalidScalarError`: `SCALAR_DESTROYED`, or on a toy curve `NO_USABLE_SCALAR`. A `CurveError` with
 * `INVALID_ARGUMENT` for a wrong type, a wrong option, or a digest that is not as long as `hash` makes them.
 * @example
 * ```ts
 * import { ecdsaSignDigest, ecdsaVerifyDigest, ECParameterSpec, SecretScalar } from '@anycurve/curves';
 * import { sha256 } from '@noble/hashes/sha2.js';
 *
 * const key = SecretScalar.random(ECParameterSpec.named('P-256'));
 * const digest = sha256(new TextEncoder().encode('Hello'));
 * const signature = ecdsaSignDigest(key, digest, { hash: sha256 });
 * console.log(ecdsaVerifyDigest(key.publicPoint(), digest, signature, { hash: sha256 })); // true
 * ```
 */
export function ecdsaSignDigest(
  key: SecretScalar,
  digest: Uint8Array,
  options: EcdsaSignOptions = {},
): Uint8Array<ArrayBuffer> {
  const [r, s] = signedDigest(key, digest, options);
  return writeSignature([r, options.lowS ? lowerVartime(key.spec, s) : s], options.format ?? 'der');
}

/** Checks the arguments, and tries nonces until one gives a signature. */
export function signedDigest(key: SecretScalar, digest: Uint8Array, options: EcdsaSignOptions): Signed {
  requireScalar(key);
  const { spec } = key;
  const fixed = checkedDigest(digest, options);
  return wiping(key.toBytes(), (secret) => {
    let tried = 0;
    for (const nonce of noncesFor(spec, secret, fixed, options)) {
      const signature = wiping(nonce, (k) => signWithNonce(spec, secret, fixed, k));
      if (signature !== undefined) return signature;
      if (++tried === MAX_NONCES) break;
    }
    throw new InvalidScalarError('NO_USABLE_SCALAR', 'no nonce gives a signature on this curve');
  });
}

/**
 * Whether a signature is that of a digest that the caller has computed, as {@link ecdsaSignDigest} shows. {@link
 * ecdsaVerifyMessage} takes a message.
 * @throws A `MalformedSignatureError`: `SIGNATURE_ENCODING`, or `SIGNATURE_OUT_OF_RANGE` for r or s. Any other bad
 * signature gives false. An `InvalidPointError` with `POINT_AT_INFINITY` for the neutral element. A `CurveError` with
 * `INVALID_ARGUMENT` for a wrong type, a wrong option, or a digest that is not as long as `hash` makes them.
 */
export function ecdsaVerifyDigest(
  publicKey: ECPoint,
  digest: Uint8Array,
  signature: Uint8Array,
  options: EcdsaVerifyOptions = {},
): boolean {
  const fixed = checkedDigest(digest, options);
  const key = ECPoint.affineOf(publicKey);
  const { spec } = publicKey;
  const { scalars } = spec.group;
  const [r, s] = readSignature(spec, signature, options.format ?? 'der');
  if (options.lowS && lowerVartime(spec, s) !== s) return false;
  const [u, v] = scalars.compute([s, scalars.leadingBits(fixed), r], (machine, inverse) => {
    machine.invert(inverse, inverse);
    return [inverse + 1, inverse + 2].map((numerator) => {
      machine.routines.multiply(numerator, numerator, inverse);
      return machine.store(numerator);
    });
  });
  return spec.group.combinesToVartime(spec.base, u, key, v, r);
}

/**
 * Signs a digest, and not a message.
 * @deprecated Use {@link ecdsaSignMessage}, or {@link ecdsaSignDigest}, which is this function under a clearer name.
 * @throws What {@link ecdsaSignDigest} throws.
 * @example
 * ```ts
 * import { ecdsaSign, ecdsaVerify, ECParameterSpec, SecretScalar } from '@anycurve/curves';
 * import { sha256 } from '@noble/hashes/sha2.js';
 *
 * const key = SecretScalar.random(ECParameterSpec.named('P-256'));
 * const digest = sha256(new TextEncoder().encode('Hello'));
 * console.log(ecdsaVerify(key.publicPoint(), digest, ecdsaSign(key, digest))); // true
 * ```
 */
export const ecdsaSign: typeof ecdsaSignDigest = ecdsaSignDigest;

/**
 * Verifies the signature of a digest, and not of a message.
 * {@link ecdsaSign} has an example.
 * @deprecated Use {@link ecdsaVerifyMessage}, or {@link ecdsaVerifyDigest}, which is this function under a clearer name.
 * @throws What {@link ecdsaVerifyDigest} throws.
 */
export const ecdsaVerify: typeof ecdsaVerifyDigest = ecdsaVerifyDigest;
