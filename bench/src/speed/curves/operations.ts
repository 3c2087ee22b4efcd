// The operations of the curve benchmarks. Each call takes another peer key, which both libraries get as bytes and
// must validate, and each goes through the facades with a fresh engine, as an application's would. No key
// that Anycurve verifies with has a table.
import crypto from 'node:crypto';
import {
  ECParameterSpec,
  ECPoint,
  ECPublicKey,
  EdECPublicKey,
  NamedParameterSpec,
  type PublicKey,
  XECPublicKey,
} from '@anycurve/spi';
import { ecdsa, type ECDSA, weierstrass } from '@noble/curves/abstract/weierstrass.js';
import { ed25519, x25519 } from '@noble/curves/ed25519.js';
import { x448 } from '@noble/curves/ed448.js';
import { brainpoolP256r1 } from '@noble/curves/misc.js';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { sha256 } from '@noble/hashes/sha2.js';
import type { Contender } from '../race.ts';
import { accepted, agree, freshSigners, MESSAGE, parties, PEERS, sign, verify } from './parties.ts';

export interface Operation {
  curve: string;
  name: string;
  anycurve: Contender;
  noble: Contender;
  /** OpenSSL gets key objects that are already imported, which favours it. */
  node: Contender;
}

function ecOperations(curve: string, spec: ECParameterSpec, noble: ECDSA, bits: number): Operation[] {
  const [algorithm, hash] = [`SHA${bits}withECDSA`, `sha${bits}`];
  const { all, at } = parties('EC', spec);
  const { ours, node } = all[0];
  const nobleKey = noble.utils.randomSecretKey();
  const peerKey = (call: number): PublicKey => new ECPublicKey(ECPoint.decode(spec, at(call).raw));
  const signatures = all.map((party) => sign(algorithm, party.ours.privateKey));
  const signed = (call: number): Uint8Array => signatures[call % PEERS];
  const fresh = freshSigners(algorithm, spec);
  return [
    {
      name: 'ECDH',
      anycurve: (call: number) => agree('ECDH', ours.privateKey, peerKey(call)),
      noble: (call: number) => noble.getSharedSecret(nobleKey, at(call).raw),
      node: (call: number) => crypto.diffieHellman({ privateKey: node.privateKey, publicKey: at(call).node.publicKey }),
    },
    {
      name: 'sign',
      anycurve: (call: number) => sign(algorithm, at(call).ours.privateKey),
      noble: () => noble.sign(MESSAGE, nobleKey, { format: 'der' }),
      node: (call: number) => crypto.sign(hash, MESSAGE, at(call).node.privateKey),
    },
    {
      name: 'verify',
      anycurve: (call: number) =>
        accepted(verify(algorithm, new ECPublicKey(ECPoint.decode(spec, fresh(call).raw)), fresh(call).signature)),
      noble: (call: number) =>
        accepted(noble.verify(signed(call), MESSAGE, at(call).raw, { format: 'der', lowS: false })),
      node: (call: number) => accepted(crypto.verify(hash, MESSAGE, at(call).node.publicKey, signed(call))),
    },
  ].map((operation) => ({ curve, ...operation }));
}

function randomGeneratorOperations(): Operation[] {
  const { x, y } = p256.Point.fromBytes(p256.keygen().publicKey).toAffine();
  const noble = ecdsa(weierstrass({ ...p256.Point.CURVE(), Gx: x, Gy: y }), sha256);
  return ecOperations('P-256, random generator', ECParameterSpec.named('P-256').withGenerator({ x, y }), noble, 256);
}

function xdhOperation(curve: 'X25519' | 'X448', noble: typeof x25519): Operation {
  const { all, at } = parties(curve);
  const { ours, node } = all[0];
  const nobleKey = noble.utils.randomSecretKey();
  return {
    curve,
    name: 'agree',
    anycurve: (call) => agree(curve, ours.privateKey, new XECPublicKey(NamedParameterSpec[curve], at(call).raw)),
    noble: (call) => noble.getSharedSecret(nobleKey, at(call).raw),
    node: (call) => crypto.diffieHellman({ privateKey: node.privateKey, publicKey: at(call).node.publicKey }),
  };
}

/** Importing an Ed25519 key checks its subgroup, which the others do not. So verifying is timed with and without. */
function ed25519Operations(): Operation[] {
  const curve = 'Ed25519';
  const { all, at } = parties(curve);
  const nobleKey = ed25519.utils.randomSecretKey();
  const signatures = all.map((party) => sign(curve, party.ours.privateKey));
  const signed = (call: number): Uint8Array => signatures[call % PEERS];
  const others = {
    noble: (call: number) => accepted(ed25519.verify(signed(call), MESSAGE, at(call).raw)),
    node: (call: number) => accepted(crypto.verify(null, MESSAGE, at(call).node.publicKey, signed(call))),
  };
  const [fresh, unread] = [freshSigners(curve), freshSigners(curve)];
  const imported = (call: number): PublicKey => new EdECPublicKey(NamedParameterSpec.ED25519, unread(call).raw);
  return [
    {
      curve,
      name: 'sign',
      anycurve: (call) => sign(curve, at(call).ours.privateKey),
      noble: () => ed25519.sign(MESSAGE, nobleKey),
      node: (call) => crypto.sign(null, MESSAGE, at(call).node.privateKey),
    },
    {
      curve,
      name: 'verify',
      anycurve: (call) => accepted(verify(curve, fresh(call).key, fresh(call).signature)),
      ...others,
    },
    {
      curve,
      name: IMPORT_AND_VERIFY,
      anycurve: (call) => accepted(verify(curve, imported(call), unread(call).signature)),
      ...others,
    },
  ];
}

export const IMPORT_AND_VERIFY = 'check the subgroup and verify';

/** The geometric mean over the operations in which both libraries do the same work. */
export function meanRatio(results: readonly { name: string; ratio: number }[]): number {
  const alike = results.filter(({ name }) => name !== IMPORT_AND_VERIFY);
  return Math.exp(alike.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / alike.length);
}

export function curveOperations(): Operation[] {
  const named = (name: string, noble: ECDSA, bits: number): Operation[] =>
    ecOperations(name, ECParameterSpec.named(name), noble, bits);
  return [
    ...named('P-256', p256, 256),
    ...named('P-384', p384, 384),
    ...named('P-521', p521, 512),
    ...named('secp256k1', secp256k1, 256),
    ...named('brainpoolP256r1', brainpoolP256r1, 256),
    ...randomGeneratorOperations(),
    xdhOperation('X25519', x25519),
    xdhOperation('X448', x448),
    ...ed25519Operations(),
  ];
}
