import type { ECParameterSpec } from '@anycurve/curves';
import { InvalidAlgorithmParameterError, InvalidKeyError } from '../../base/errors.ts';
import { refuseAs } from '../../base/refusals.ts';
import { ECPublicKey } from '../../keys/ec.ts';
import { toCurve } from '../../keys/encoding/ec-parameters.ts';
import type { PublicKey } from '../../keys/key.ts';
import type { AlgorithmParameterSpec } from '../../parameters/specs.ts';
import { ownKey } from './own-keys.ts';

/** The curve that a caller says a key is on. The key exists already, so its strength is not judged again. */
export function statedCurve(params: AlgorithmParameterSpec): ECParameterSpec {
  return refuseAs(InvalidAlgorithmParameterError, () => toCurve(params, { allowWeak: true }));
}

/** Refuses parameters other than those of the key. */
export function requireOwnCurve(params: AlgorithmParameterSpec, own: ECParameterSpec): void {
  const curve = statedCurve(params);
  if (curve.equals(own)) return;
  throw new InvalidAlgorithmParameterError(`the parameters (${String(curve)}) are not the key's own (${String(own)})`);
}

/** Returns the peer's key if it is on the given curve. */
export function requirePeerOn(curve: ECParameterSpec, key: PublicKey): ECPublicKey {
  const peer = ownKey(key, ECPublicKey, 'ECDH');
  if (peer.getParams().equals(curve)) return peer;
  const [theirs, ours] = [String(peer.getParams()), String(curve)];
  const message =
    theirs === ours
      ? `the keys are on different parameters, though each is on ${ours}`
      : `the peer's key is on ${theirs}, but this key is on ${ours}`;
  throw new InvalidKeyError(message, { code: 'CURVE_MISMATCH' });
}
