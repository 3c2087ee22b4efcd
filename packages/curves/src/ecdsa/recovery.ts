// Public-key recovery (SEC 1 §4.1.6). A signature gives r, which is the x of the nonce's point R modulo n. The recovery
// number 2j + (y mod 2), for x = r + j·n, says which point that was. From s·R = e·G + r·Q, the key Q follows.
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { computedPoint, ECParameterSpec, type ECPoint, requireScalar, type SecretScalar } from '../curve.ts';
import { InvalidPointError, MalformedSignatureError } from '../errors.ts';
import type { Affine } from '../group/group.ts';
import { decompressVartime, requireMember } from '../group/membership.ts';
import { requireArgument } from '../inputs/arguments.ts';
import { checkedDigest, type EcdsaSignOptions, type EcdsaVerifyOptions, lowerVartime, signedDigest } from './ecdsa.ts';
import { readSignature, writeSignature } from './encoding.ts';
import { hashed } from './messages.ts';

/** An ECDSA signature, with what it takes to find the signer's public key from it. */
export interface RecoverableSignature<Bytes extends Uint8Array = Uint8Array<ArrayBuffer>> {
  /** An ordinary signature, in the form that the `format` option names. */
  readonly signature: Bytes;
  /**
   * Nearly always 0 or 1 on a curve without a cofactor: the recovery bit, or Ethereum's `yParity`. It is 2 or 3 if the
   * x of the nonce's point is r + n, and so on up to about twice the cofactor.
   */
  readonly recovery: number;
}

function requireRecoverable(spec: ECParameterSpec): void {
  requireArgument(spec instanceof ECParameterSpec, 'the curve', 'an ECParameterSpec');
  // j is at most p/n, and 2j + 1 must be an exact `number`.
  requireArgument(spec.p / spec.order < 2n ** 52n, 'the cofactor', 'below 2^52 for public-key recovery');
}

const unrecoverable = (options?: ErrorOptions): MalformedSignatureError =>
  new MalformedSignatureError(
    'SIGNATURE_UNRECOVERABLE',
    'no public key has this signature with this recovery number',
    options,
  );

/** Returns R, if there is such a point in the subgroup. */
function noncePointVartime({ p, order, fieldBytes, group }: ECParameterSpec, r: Uint8Array, recovery: number): Affine {
  const abscissa = bytesToBigInt(r) + (BigInt(recovery) >> 1n) * order;
  if (abscissa >= p) throw unrecoverable();
  const x = bigIntToBytes(abscissa, fieldBytes);
  try {
    return requireMember(group, { x, y: decompressVartime(group, group.machine.routines.ySquared, x, recovery % 2) });
  } catch (cause) {
    throw cause instanceof InvalidPointError ? unrecoverable({ cause }) : cause;
  }
}

/**
 * Signs a digest as {@link ecdsaSignDigest} does, and gives the recovery number too. Never pass a message.
 * @throws What {@link ecdsaSignDigest} throws, with `INVALID_ARGUMENT` also on a curve whose cofactor is 2^52 or more.
 * @example
 * ```ts
 * import { ecdsaRecoverDigest, ecdsaSignRecoverableDigest, ECParameterSpec, SecretScalar } from '@anycurve/curves';
 * import { keccak_256 } from '@noble/hashes/sha3.js';
 *
 * const key = SecretScalar.random(ECParameterSpec.named('secp256k1'));
 * // As Ethereum signs: Keccak-256, a low s, and r and s side by side.
 * const digest = keccak_256(new TextEncoder().encode('Hello'));
 * const options = { format: 'p1363', lowS: true } as const;
 * const signed = ecdsaSignRecoverableDigest(key, digest, options);
 * console.log(ecdsaRecoverDigest(key.spec, digest, signed, options).equals(key.publicPoint())); // true
 * ```
 */
export function ecdsaSignRecoverableDigest(
  key: SecretScalar,
  digest: Uint8Array,
  options: EcdsaSignOptions = {},
): RecoverableSignature {
  requireScalar(key);
  const { spec } = key;
  requireRecoverable(spec);
  const [r, s, { x, y }] = signedDigest(key, digest, options);
  // All is public from here on. n − s is the signature with the opposite nonce, whose point has the other y.
  const chosen = options.lowS ? lowerVartime(spec, s) : s;
  const parity = (y[y.length - 1] & 1) ^ Number(chosen !== s);
  return {
    signature: writeSignature([r, chosen], options.format ?? 'der'),
    recovery: 2 * Number(bytesToBigInt(x) / spec.order) + parity,
  };
}

/**
 * Hashes a message and signs it as {@link ecdsaSignMessage} does, and gives the recovery number too.
 * @throws What {@link ecdsaSignMessage} throws, with `INVALID_ARGUMENT` also on a curve whose cofactor is 2^52 or more.
 * @example
 * ```ts
 * import { ecdsaRecoverMessage, ecdsaSignRecoverableMessage, ECParameterSpec, SecretScalar } from '@anycurve/curves';
 *
 * const key = SecretScalar.random(ECParameterSpec.named('secp256k1'));
 * const message = new TextEncoder().encode('Hello');
 * const signed = ecdsaSignRecoverableMessage(key, message);
 * // Any message gives some key, so compare it with the one that you trust.
 * console.log(ecdsaRecoverMessage(key.spec, message, signed).equals(key.publicPoint())); // true
 * ```
 */
export function ecdsaSignRecoverableMessage(
  key: SecretScalar,
  message: Uint8Array,
  options: EcdsaSignOptions = {},
): RecoverableSignature {
  requireScalar(key);
  return ecdsaSignRecoverableDigest(key, ...hashed(key.spec, message, options));
}

/**
 * Returns the public key for which a signature is that of a digest. {@link ecdsaRecoverMessage} takes a message.
 *
 * Any other digest gives some other key, and no error. So the result proves nothing until you have compared it with
 * a key, or the hash of a key, that you trust.
 * @param signed - What {@link ecdsaSignRecoverableDigest} gave.
 * @throws A `MalformedSignatureError`: `SIGNATURE_ENCODING`, `SIGNATURE_OUT_OF_RANGE`, also for a high s under `lowS`,
 * or `SIGNATURE_UNRECOVERABLE` if it belongs to no key. A `CurveError` with `INVALID_ARGUMENT` for a wrong type or a
 * wrong option.
 */
export function ecdsaRecoverDigest(
  spec: ECParameterSpec,
  digest: Uint8Array,
  signed: RecoverableSignature<Uint8Array>,
  options: EcdsaVerifyOptions = {},
): ECPoint {
  requireRecoverable(spec);
  const fixed = checkedDigest(digest, options);
  const recovery = signed?.recovery;
  const expectation = '{ signature, recovery }, with a recovery number from 0 up';
  requireArgument(Number.isSafeInteger(recovery) && recovery >= 0, 'a recoverable signature', expectation);
  const [r, s] = readSignature(spec, signed.signature, options.format ?? 'der');
  if (options.lowS && lowerVartime(spec, s) !== s) {
    throw new MalformedSignatureError('SIGNATURE_OUT_OF_RANGE', "the signature's s is high, which lowS forbids");
  }

  const { group } = spec;
  const point = noncePointVartime(spec, r, recovery);
  // Q = (−e/r)·G + (s/r)·R
  const [u, v] = group.scalars.compute([r, group.scalars.leadingBits(fixed), s], (machine, inverse) => {
    const [e, proof, zero] = [inverse + 1, inverse + 2, machine.allocate(1)];
    machine.invert(inverse, inverse);
    machine.routines.subtract(e, zero, e);
    machine.routines.multiply(e, e, inverse);
    machine.routines.multiply(proof, proof, inverse);
    return [machine.store(e), machine.store(proof)];
  });
  const key = group.combineVartime(spec.base, u, point, v);
  if (key === undefined) throw unrecoverable();
  return computedPoint(spec, key);
}

/**
 * Returns the public key for which a signature is that of a message, which is hashed as {@link ecdsaSignMessage} does it.
 * As with {@link ecdsaRecoverDigest}, the result proves nothing until you have compared it with a key that you trust.
 * @param signed - What {@link ecdsaSignRecoverableMessage} gave.
 * @throws What {@link ecdsaRecoverDigest} throws.
 */
export function ecdsaRecoverMessage(
  spec: ECParameterSpec,
  message: Uint8Array,
  signed: RecoverableSignature<Uint8Array>,
  options: EcdsaVerifyOptions = {},
): ECPoint {
  requireRecoverable(spec);
  const [digest, digestOptions] = hashed(spec, message, options);
  return ecdsaRecoverDigest(spec, digest, signed, digestOptions);
}
