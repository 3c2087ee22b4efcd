import { bigIntToBytes } from '@anycurve/field';
import { wiping } from './bytes.ts';
import type { Curve } from './curve.ts';
import { ECPoint } from './point.ts';
import type { SecretScalar } from './secret-scalar.ts';

/** Options of {@link ecdh}. */
export interface EcdhOptions {
  /** Multiplies by the cofactor too (SEC 1 §3.3.2). Both sides must choose alike; with a cofactor of 1 it is the same. */
  cofactor?: boolean;
}

/**
 * Returns the x of k·Q, as long as the field (SEC 1 §3.3.1). Pass it through a key derivation function before use.
 * Timing depends on the curve alone.
 */
export function ecdh<Form extends Curve>(
  key: SecretScalar<Form>,
  peer: ECPoint<Form>,
  { cofactor = false }: EcdhOptions = {},
): Uint8Array {
  const { spec } = key;
  spec.requireSame('this key', peer.spec, "the peer's key");
  let scalar = key.toBytes();
  if (cofactor && spec.cofactor !== 1n) {
    // Q is in the subgroup, so the product may be taken modulo n.
    const h = bigIntToBytes(spec.cofactor % spec.order, spec.orderBytes);
    scalar = wiping(scalar, (k) => spec.group.scalars.multiplyAdd(k, h, new Uint8Array()));
  }
  const product = wiping(scalar, (k) => spec.group.multiply(peer.affine, k));
  const { x, y } = new ECPoint(spec, product).affine;
  y.fill(0);
  return x;
}
