// Schnorr signatures on secp256k1, as BIP-340 defines them, with its letters. A point is written as its x alone, and
// stands for the one with the even y. The BIP warns against other curves: its nonce is one SHA-256 reduced modulo n,
// which is uniform only because this n is within 2^129 of 2^256.
import { type BackendOptions, declassify, lessThanBytes } from '@anycurve/field';
import { concat, sameBytes, utf8, wiping } from '@anycurve/internal/bytes';
import { ECParameterSpec, ECPoint, requireScalar, type SecretScalar } from './curve.ts';
import { sha256 } from './ecdsa/sha2.ts';
import { InvalidPointError, InvalidScalarError } from './errors.ts';
import type { Affine, Group } from './group/group.ts';
import { decompressVartime } from './group/membership.ts';
import type { ScalarField } from './group/scalar-field.ts';
import { requireBytes, requireOptions } from './inputs/arguments.ts';
import { copyOf } from './inputs/bytes.ts';
import { randomBytes, type RandomSource } from './inputs/random.ts';
import { requirePublicKey, requireSignature } from './inputs/lengths.ts';

/** Options of {@link schnorrSign}. */
export interface SchnorrSignOptions {
  /** Gives the 32 bytes of auxiliary randomness; the platform's by default. Fixed bytes make signing deterministic. */
  random?: RandomSource;
}

/** The length of a coordinate, of a scalar, and of the auxiliary randomness. */
const BYTES = 32;

/** SHA-256(SHA-256(tag) ‖ SHA-256(tag) ‖ parts). */
function taggedHash(tag: string): (...parts: Uint8Array[]) => Uint8Array {
  let prefix: Uint8Array | undefined;
  return (...parts) => sha256((prefix ??= sha256(utf8(tag))), prefix, ...parts);
}

const auxHash = /* @__PURE__ */ taggedHash('BIP0340/aux');
const nonceHash = /* @__PURE__ */ taggedHash('BIP0340/nonce');
const challengeHash = /* @__PURE__ */ taggedHash('BIP0340/challenge');

const parityOf = ({ y }: Affine): number => y[BYTES - 1] & 1;

/** Returns k modulo n, or −k if `isNegated` is 1. Timing depends on neither. */
function signed(scalars: ScalarField, k: Uint8Array, isNegated: number): Uint8Array {
  return scalars.compute([k, k], (machine, pair) => {
    const result = machine.allocate(1);
    machine.routines.subtract(pair + 1, result, pair);
    machine.routines.lookup(result, pair, 2, isNegated);
    return machine.store(result);
  });
}

function publicPointOf(key: SecretScalar): Affine {
  requireScalar(key);
  ECParameterSpec.named('secp256k1').requireSame('BIP-340', key.spec, 'the private key');
  return ECPoint.affineOf(key.publicPoint());
}

/** Returns k' = hash(t ‖ P ‖ m) mod n, where t is d masked by the hash of the auxiliary randomness. */
function nonceOf(scalars: ScalarField, d: Uint8Array, aux: Uint8Array, p: Uint8Array, m: Uint8Array): Uint8Array {
  return wiping(wiping(aux, auxHash), (t) => {
    for (let index = 0; index < BYTES; index++) t[index] ^= d[index];
    return wiping(nonceHash(t, p, m), (rand) => scalars.reduce(rand));
  });
}

/** Returns the point with this x and an even y, if there is one. */
function liftVartime(group: Group, x: Uint8Array): Affine | undefined {
  try {
    return { x, y: decompressVartime(group, group.machine.routines.ySquared, x, 0) };
  } catch (error) {
    if (error instanceof InvalidPointError) return undefined;
    throw error;
  }
}

/**
 * Returns the public key of BIP-340 for a key on secp256k1: the 32 bytes of its point's x.
 * {@link schnorrSign} has an example.
 * @throws A `CurveMismatchError` for a key on another curve. An `InvalidScalarError` with `SCALAR_DESTROYED`. A
 * `CurveError` with `INVALID_ARGUMENT` for a wrong type.
 */
export function schnorrPublicKey(key: SecretScalar): Uint8Array<ArrayBuffer> {
  return new Uint8Array(publicPointOf(key).x);
}

/**
 * Signs a message of any length by BIP-340, with a key on secp256k1. The signature has 64 bytes. Timing depends on the
 * length of the message alone. The BIP's optional last step, in which the signer verifies, is left to the caller.
 * @throws What {@link schnorrPublicKey} throws, with `INVALID_ARGUMENT` also for an unknown option.
 * @example
 * ```ts
 * import { ECParameterSpec, schnorrPublicKey, schnorrSign, schnorrVerify, SecretScalar } from '@anycurve/curves';
 *
 * const key = SecretScalar.random(ECParameterSpec.named('secp256k1'));
 * const message = new TextEncoder().encode('Hello');
 * const signature = schnorrSign(key, message);
 * console.log(schnorrVerify(schnorrPublicKey(key), message, signature)); // true
 * ```
 */
export function schnorrSign(
  key: SecretScalar,
  message: Uint8Array,
  options: SchnorrSignOptions = {},
): Uint8Array<ArrayBuffer> {
  requireOptions(options);
  const publicPoint = publicPointOf(key);
  // The message is read twice. If it changed in between, as shared memory can, one nonce could sign two messages.
  const m = new Uint8Array(requireBytes(message, 'the message'));
  const aux = randomBytes(BYTES, options.random);
  const { group, base } = key.spec;
  const { scalars } = group;
  const evenKey = wiping(key.toBytes(), (secret) => signed(scalars, secret, parityOf(publicPoint)));
  return wiping(evenKey, (d) =>
    wiping(nonceOf(scalars, d, aux, publicPoint.x, m), (nonce) => {
      const r = group.multiplyBase(base, nonce);
      if (r === undefined) throw new InvalidScalarError('NO_USABLE_SCALAR', 'the nonce is 0');
      const e = challengeHash(r.x, publicPoint.x, m);
      return wiping(signed(scalars, nonce, parityOf(r)), (k) => concat([r.x, scalars.multiplyAdd(e, d, k)]));
    }),
  );
}

/**
 * Whether a signature of BIP-340 is that of a message. As the BIP prescribes, the answer is also false for a key that
 * is not the x of a point, and for an r or s that is out of range.
 * {@link schnorrSign} has an example.
 * @throws An `InvalidPointError` with `POINT_ENCODING` unless the key has 32 bytes. A `MalformedSignatureError` with
 * `SIGNATURE_ENCODING` unless the signature has 64. A `CurveError` with `INVALID_ARGUMENT` for a wrong type or an
 * unknown option.
 */
export function schnorrVerify(
  publicKey: Uint8Array,
  message: Uint8Array,
  signature: Uint8Array,
  options: BackendOptions = {},
): boolean {
  requireOptions(options);
  requirePublicKey({ name: 'BIP-340', keyBytes: BYTES }, publicKey);
  requireBytes(message, 'the message');
  requireSignature(signature, 2 * BYTES);
  const { group, base } = ECParameterSpec.named('secp256k1', { backend: options.backend });
  const [r, s] = [copyOf(signature, 0, BYTES), copyOf(signature, BYTES, 2 * BYTES)];
  const point = liftVartime(group, copyOf(publicKey, 0, BYTES));
  if (point === undefined || !declassify(lessThanBytes(s, group.scalars.orderBytes))) return false;
  // R = s·G − e·P. Its x is below p, so an r that is not cannot match.
  const minusE = signed(group.scalars, challengeHash(r, point.x, message), 1);
  const found = group.combineVartime(base, s, point, minusE);
  return found !== undefined && parityOf(found) === 0 && sameBytes(found.x, r);
}
