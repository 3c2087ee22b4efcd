import { bigIntToBytes } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { type Curve, ECPoint, requireScalar, type SecretScalar } from './curve.ts';
import { requireFinite } from './group/membership.ts';
import { requireOneOf, requireOptions } from './inputs/arguments.ts';

/** Options of {@link ecdh}. */
export interface EcdhOptions {
  /** Multiplies by the cofactor too (SEC 1 §3.3.2). Both sides must choose alike; with a cofactor of 1 it is the same. */
  cofactor?: boolean;
}

/**
 * Returns the x of k·Q, as long as the field (SEC 1 §3.3.1). Pass it through a key derivation function before use.
 * Timing depends on the curve alone.
 * @throws A `CurveMismatchError` if the two are on different parameters. An `InvalidPointError` with
 * `POINT_AT_INFINITY` for the neutral element. An `InvalidScalarError` with `SCALAR_DESTROYED`. A `CurveError` with
 * `INVALID_ARGUMENT` for a wrong type or an unknown option.
 * @example
 * ```ts
 * import { ecdh, ECParameterSpec, ECPoint, SecretScalar } from '@anycurve/curves';
 *
 * const curve = ECParameterSpec.named('brainpoolP256r1');
 * const [alice, bob] = [SecretScalar.random(curve), SecretScalar.random(curve)];
 * // Decoding checks that the peer's point is on the curve and in the subgroup.
 * const secret = ecdh(alice, ECPoint.decode(curve, bob.publicPoint().encode()));
 * console.log(Buffer.from(secret).equals(ecdh(bob, alice.publicPoint()))); // true
 * ```
 */
export function ecdh<Form extends Curve>(
  key: SecretScalar<Form>,
  peer: ECPoint<Form>,
  options: EcdhOptions = {},
): Uint8Array<ArrayBuffer> {
  requireScalar(key);
  requireOptions(options);
  const { cofactor = false } = options;
  requireOneOf(cofactor, [true, false], 'the cofactor option');
  const { spec } = key;
  const point = ECPoint.affineOf(peer);
  spec.requireSame('this key', peer.spec, "the peer's key");
  let scalar = key.toBytes();
  if (cofactor && spec.cofactor !== 1n) {
    // Q is in the subgroup, so the product may be taken modulo n.
    const h = bigIntToBytes(spec.cofactor % spec.order, spec.orderBytes);
    scalar = wiping(scalar, (k) => spec.group.scalars.multiplyAdd(k, h, new Uint8Array()));
  }
  const { x, y } = requireFinite(wiping(scalar, (k) => spec.group.multiply(point, k)));
  y.fill(0);
  return x as Uint8Array<ArrayBuffer>;
}
