// Hashing to a curve, public-key recovery and BIP-340, against @noble/curves.
import { randomBytes } from 'node:crypto';
import {
  type Curve,
  ecdsaRecoverDigest,
  ecdsaSignRecoverableDigest,
  ECParameterSpec,
  EdwardsCurve,
  hashToCurve,
  schnorrPublicKey,
  schnorrSign,
  schnorrVerify,
  SecretScalar,
} from '@anycurve/curves';
import type { ECDSA } from '@noble/curves/abstract/weierstrass.js';
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { ed25519, ed25519_hasher } from '@noble/curves/ed25519.js';
import { ed448, ed448_hasher } from '@noble/curves/ed448.js';
import { p256, p256_hasher, p384_hasher, p521_hasher } from '@noble/curves/nist.js';
import { schnorr, secp256k1, secp256k1_hasher } from '@noble/curves/secp256k1.js';
import { figure, printTable, target } from '../../report.ts';
import { type Contender, race } from '../race.ts';

type Row = [operation: string, anycurve: Contender, noble: Contender];

interface Hasher {
  hashToCurve(message: Uint8Array, options: { DST: string }): { toAffine(): unknown };
}

/** More inputs than the cache of points holds, so that none of them earns a table. */
const INPUTS = 300;
const DST = 'ANYCURVE-BENCH-V01';
const messages = Array.from({ length: INPUTS }, () => new Uint8Array(randomBytes(32)));
const messageOf = (call: number): Uint8Array => messages[call % INPUTS];

function fromNoble<Given extends Record<'n' | 'h' | 'Gx' | 'Gy', bigint>>(
  given: Given,
): Given & Pick<Curve, 'order' | 'cofactor' | 'generator'> {
  return { ...given, order: given.n, cofactor: given.h, generator: { x: given.Gx, y: given.Gy } };
}

/** Both sides end with affine coordinates. */
function hashing(name: string, curve: Curve, hasher: Hasher): Row {
  return [
    `hash to ${name}`,
    (call) => hashToCurve(curve, messageOf(call), { dst: DST }),
    (call) => hasher.hashToCurve(messageOf(call), { DST }).toAffine(),
  ];
}

function recovery(name: string, noble: ECDSA): Row {
  const spec = ECParameterSpec.named(name);
  const options = { format: 'p1363' } as const;
  const signed = messages.map((digest) => ecdsaSignRecoverableDigest(SecretScalar.random(spec), digest, options));
  const joined = signed.map((each) => Uint8Array.of(each.recovery, ...each.signature));
  return [
    `recover a key on ${name}`,
    (call) => ecdsaRecoverDigest(spec, messageOf(call), signed[call % INPUTS], options).encode({ compressed: true }),
    (call) => noble.recoverPublicKey(joined[call % INPUTS], messageOf(call), { prehash: false }),
  ];
}

/** @noble/curves takes a key as bytes, and verifies each signature that it makes. The second row does the same work. */
function bip340(): Row[] {
  const spec = ECParameterSpec.named('secp256k1');
  const keys = messages.map(() => SecretScalar.random(spec));
  const secrets = keys.map((key) => key.toBytes());
  const signed = keys.map((key, index) => [schnorrPublicKey(key), schnorrSign(key, messages[index])]);
  const nobleSign: Contender = (call) => schnorr.sign(messageOf(call), secrets[call % INPUTS]);
  const signAndVerify: Contender = (call) => {
    const key = SecretScalar.fromBytes(spec, secrets[call % INPUTS]);
    return schnorrVerify(schnorrPublicKey(key), messageOf(call), schnorrSign(key, messageOf(call)));
  };
  return [
    ['BIP-340: sign', (call) => schnorrSign(keys[call % INPUTS], messageOf(call)), nobleSign],
    ['BIP-340: read a key, sign and verify', signAndVerify, nobleSign],
    [
      'BIP-340: verify with a new key',
      (call) => schnorrVerify(signed[call % INPUTS][0], messageOf(call), signed[call % INPUTS][1]),
      (call) => schnorr.verify(signed[call % INPUTS][1], messageOf(call), signed[call % INPUTS][0]),
    ],
  ];
}

const rows = [
  hashing('P-256', ECParameterSpec.named('P-256'), p256_hasher),
  hashing('P-384', ECParameterSpec.named('P-384'), p384_hasher),
  hashing('P-521', ECParameterSpec.named('P-521'), p521_hasher),
  hashing('secp256k1', ECParameterSpec.named('secp256k1'), secp256k1_hasher),
  hashing('edwards25519', new EdwardsCurve(fromNoble(ed25519.Point.CURVE())), ed25519_hasher),
  hashing('edwards448', new EdwardsCurve(fromNoble(ed448.Point.CURVE())), ed448_hasher),
  hashing(
    'BLS12-381 G1',
    new ECParameterSpec(fromNoble(bls12_381.G1.Point.CURVE()), { allowWeak: true }),
    bls12_381.G1,
  ),
  recovery('secp256k1', secp256k1),
  recovery('P-256', p256),
  ...bip340(),
];

const results = [];
for (const [operation, anycurve, noble] of rows) {
  const times = await race({ anycurve, noble });
  results.push({ operation, ...times, ratio: times.noble / times.anycurve });
}
printTable(
  ['operation', 'Anycurve, µs', '@noble/curves, µs', 'times as fast'],
  results.map(({ operation, anycurve, noble, ratio }) => [operation, ...[anycurve, noble, ratio].map(figure)]),
);
target('the least ratio to @noble/curves', Math.min(...results.map(({ ratio }) => ratio)), { atLeast: 5 });
