// The operations of the curve benchmarks. Each call takes another peer key, which both libraries get as bytes and
// must validate, and each goes through the facades with a fresh engine, as an application's would.
import crypto from 'node:crypto';
import {
  ECParameterSpec,
  ECPoint,
  ECPublicKey,
  EdECPublicKey,
  KeyAgreement,
  type KeyPair,
  KeyPairGenerator,
  NamedParameterSpec,
  type PrivateKey,
  type PublicKey,
  Signature,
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

export interface Operation {
  curve: string;
  name: string;
  anycurve: Contender;
  noble: Contender;
  /** OpenSSL gets key objects that are already imported, which favours it. */
  node: Contender;
}

const PROVIDER = 'Anycurve';
const PEERS = 64;
const MESSAGE = new Uint8Array(64).fill(7);

function agree(algorithm: string, key: PrivateKey, peer: PublicKey): Uint8Array {
  const agreement = KeyAgreement.getInstance(algorithm, PROVIDER);
  agreement.init(key);
  agreement.doPhase(peer, true);
  return agreement.generateSecret();
}

function sign(algorithm: string, key: PrivateKey): Uint8Array {
  const signature = Signature.getInstance(algorithm, PROVIDER);
  signature.initSign(key);
  signature.update(MESSAGE);
  return signature.sign();
}

function verify(algorithm: string, key: PublicKey, signed: Uint8Array): boolean {
  const signature = Signature.getInstance(algorithm, PROVIDER);
  signature.initVerify(key);
  signature.update(MESSAGE);
  return signature.verify(signed);
}

function accepted(verdict: boolean): void {
  if (!verdict) throw new Error('a good signature was refused');
}

function nodeKeys({ publicKey, privateKey }: KeyPair): Record<'publicKey' | 'privateKey', crypto.KeyObject> {
  const der = (key: PublicKey | PrivateKey): Buffer => Buffer.from(key.getEncoded() ?? []);
  return {
    publicKey: crypto.createPublicKey({ key: der(publicKey), format: 'der', type: 'spki' }),
    privateKey: crypto.createPrivateKey({ key: der(privateKey), format: 'der', type: 'pkcs8' }),
  };
}

/** Key pairs in the forms of all three libraries. `at` walks through them. */
function parties(algorithm: string, spec?: ECParameterSpec) {
  const generator = KeyPairGenerator.getInstance(algorithm, PROVIDER);
  if (spec !== undefined) generator.initialize(spec);
  const all = Array.from({ length: PEERS }, () => {
    const pair = generator.generateKeyPair();
    const raw = (pair.publicKey as ECPublicKey | XECPublicKey | EdECPublicKey).getRawBytes();
    return { ours: pair, node: nodeKeys(pair), raw };
  });
  return { all, at: (call: number) => all[call % PEERS] };
}

function ecOperations(curve: string, spec: ECParameterSpec, noble: ECDSA, bits: number): Operation[] {
  const [algorithm, hash] = [`SHA${bits}withECDSA`, `sha${bits}`];
  const { all, at } = parties('EC', spec);
  const { ours, node } = all[0];
  const nobleKey = noble.utils.randomSecretKey();
  const peerKey = (call: number): PublicKey => new ECPublicKey(ECPoint.decode(spec, at(call).raw));
  const signatures = all.map((party) => sign(algorithm, party.ours.privateKey));
  const signed = (call: number): Uint8Array => signatures[call % PEERS];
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
      anycurve: (call: number) => accepted(verify(algorithm, peerKey(call), signed(call))),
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
  const imported = (call: number): PublicKey => new EdECPublicKey(NamedParameterSpec.ED25519, at(call).raw);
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
      anycurve: (call) => accepted(verify(curve, at(call).ours.publicKey, signed(call))),
      ...others,
    },
    {
      curve,
      name: IMPORT_AND_VERIFY,
      anycurve: (call) => accepted(verify(curve, imported(call), signed(call))),
      ...others,
    },
  ];
}

export const IMPORT_AND_VERIFY = 'check the subgroup and verify';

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
