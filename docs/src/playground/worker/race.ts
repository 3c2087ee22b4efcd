import {
  ecdh,
  ecdsaSignDigest,
  ecdsaVerifyDigest,
  ECParameterSpec,
  ECPoint,
  SecretScalar,
  x25519,
} from '@anycurve/curves';
import { defaultBackend } from '@anycurve/field';
import { sameBytes } from '@anycurve/internal/bytes';
import { ecdsa, type ECDSA, weierstrass } from '@noble/curves/abstract/weierstrass.js';
import { x25519 as nobleX25519 } from '@noble/curves/ed25519.js';
import { brainpoolP256r1 } from '@noble/curves/misc.js';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { type Contender, race } from '../../../../bench/src/speed/race.ts';
import type { Lap } from '../protocol.ts';
import { randomCurve } from './random-curve.ts';

type Heats = Record<string, { anycurve: Contender; noble: Contender }>;

const NOBLE_CURVES: Record<string, ECDSA> = { 'P-256': p256, 'P-384': p384, 'P-521': p521, secp256k1, brainpoolP256r1 };
const PEERS = 16;
const NOBLE_OPTIONS = { prehash: false, lowS: false, format: 'der' } as const;

/** Times each operation of a curve in both libraries, with the benchmark's own timer. */
export async function* raceCurve(curve: string): AsyncGenerator<Lap, void> {
  for (const [operation, contenders] of Object.entries(heatsOf(curve))) {
    yield { operation, ...(await race(contenders)), backend: defaultBackend() };
  }
}

/** Sets up the contenders of each operation, and throws unless their results agree. */
export function heatsOf(curve: string): Heats {
  if (curve === 'X25519') return x25519Heats();
  if (curve !== 'custom') return weierstrassHeats(ECParameterSpec.named(curve), NOBLE_CURVES[curve]);
  const spec = randomCurve();
  const points = weierstrass({ ...p256.Point.CURVE(), Gx: spec.generator.x, Gy: spec.generator.y });
  return weierstrassHeats(spec, ecdsa(points, sha256));
}

/** Both libraries get each peer's key as bytes, and must validate it. */
function weierstrassHeats(spec: ECParameterSpec, noble: ECDSA): Heats {
  const digest = sha256(Uint8Array.of(1));
  const key = SecretScalar.random(spec);
  const keyBytes = key.toBytes();
  const peers = Array.from({ length: PEERS }, () => {
    const secret = SecretScalar.random(spec);
    return { point: secret.publicPoint().encode(), signature: ecdsaSignDigest(secret, digest) };
  });
  const point = (call: number): Uint8Array => peers[call % PEERS].point;
  const signature = (call: number): Uint8Array => peers[call % PEERS].signature;

  const agree = {
    anycurve: (call: number) => ecdh(key, ECPoint.decode(spec, point(call))),
    noble: (call: number) => noble.getSharedSecret(keyBytes, point(call)).subarray(1),
  };
  const sign = {
    anycurve: () => ecdsaSignDigest(key, digest),
    noble: () => noble.sign(digest, keyBytes, NOBLE_OPTIONS),
  };
  const verify = {
    anycurve: (call: number) => ecdsaVerifyDigest(ECPoint.decode(spec, point(call)), digest, signature(call)),
    noble: (call: number) => noble.verify(signature(call), digest, point(call), NOBLE_OPTIONS),
  };
  requireAgreement(sameBytes(agree.anycurve(0), agree.noble(0)));
  requireAgreement(verify.anycurve(0) && verify.noble(0) && ecdsaVerifyDigest(key.publicPoint(), digest, sign.noble()));
  return { ECDH: agree, 'ECDSA sign': sign, 'ECDSA verify': verify };
}

function x25519Heats(): Heats {
  const key = x25519.generatePrivateKey();
  const peers = Array.from({ length: PEERS }, () => x25519.publicKey(x25519.generatePrivateKey()));
  const agree = {
    anycurve: (call: number) => x25519.sharedSecret(key, peers[call % PEERS]),
    noble: (call: number) => nobleX25519.getSharedSecret(key, peers[call % PEERS]),
  };
  requireAgreement(sameBytes(agree.anycurve(0), agree.noble(0)));
  return { 'Key agreement': agree };
}

function requireAgreement(agreed: boolean): void {
  if (!agreed) throw new Error('the two libraries give different results, so their times would mean nothing');
}
