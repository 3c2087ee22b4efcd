import { ecdh, type ECParameterSpec, ECPoint, SecretScalar } from '@anycurve/curves';
import { bitLength } from '@anycurve/field';
import { BadMessageError } from '../errors.ts';
import type { AgreementKey, Generator, Group } from './group.ts';
import { canEncodeTo, encodeToCurve } from './point-encoding.ts';

const POINT_TAG = 0x86;
const UNCOMPRESSED = 0x04;

/** Doc 9303-11 §4.4.3.2 allows no compressed point, so a peer cannot make us take a square root. */
function decodePoint(curve: ECParameterSpec, bytes: Uint8Array): ECPoint {
  if (bytes[0] !== UNCOMPRESSED) throw new BadMessageError('a public key is not an uncompressed point');
  return ECPoint.decode(curve, bytes);
}

/** The generic mapping (§4.4.3.3.1): s·G + H. */
export function mapGeneric(nonce: Uint8Array, shared: ECPoint): ECPoint {
  const scalar = SecretScalar.reduce(shared.spec, nonce);
  const generator = scalar.publicPoint().add(shared);
  scalar.destroy();
  if (generator.isInfinity) throw new BadMessageError('the mapped generator is the point at infinity');
  return generator;
}

/** Without a `base` it is the curve's own, which has a table. */
function generatorOf(curve: ECParameterSpec, base?: ECPoint): Generator {
  const keyOf = (scalar: SecretScalar): AgreementKey => ({
    publicKey: (base === undefined ? scalar.publicPoint() : base.multiply(scalar)).encode(),
    privateBytes: () => scalar.toBytes(),
    sharedSecret: (peer) => ecdh(scalar, decodePoint(curve, peer)),
    mapGeneric: (nonce, peer) => generatorOf(curve, mapGeneric(nonce, decodePoint(curve, peer).multiply(scalar))),
    destroy: () => scalar.destroy(),
  });
  return {
    generate: (random) => keyOf(SecretScalar.random(curve, random)),
    importKey: (privateBytes) => keyOf(SecretScalar.fromBytes(curve, privateBytes)),
  };
}

/** ECDH on a curve. */
export function curveGroup(curve: ECParameterSpec): Group {
  return {
    ...generatorOf(curve),
    agreement: 'ECDH',
    curve,
    fieldBits: bitLength(curve.p),
    strength: bitLength(curve.order) >> 1,
    keyTag: POINT_TAG,
    hasIntegratedMapping: canEncodeTo(curve),
    mapIntegrated: (input) => generatorOf(curve, encodeToCurve(curve, input)),
    canonical: (publicKey) => publicKey,
    compress: (publicKey) => publicKey.slice(1, 1 + curve.fieldBytes),
  };
}
