// The Anycurve provider against OpenSSL, and against C libraries that are compiled to WebAssembly.
import crypto from 'node:crypto';
import { ECParameterSpec, ECPoint, ECPublicKey, EdECPublicKey, NamedParameterSpec } from '@anycurve/spi';
import sodium from 'libsodium-wrappers';
import * as tiny from 'tiny-secp256k1';
import type { Contender } from '../race.ts';
import { accepted, freshSigners, generate, MESSAGE, parties, rawBytesOf, sign, verify } from './parties.ts';

export interface Comparison {
  title: string;
  peerName: string;
  /** The least ratio of the peer's time to ours, if one is promised. */
  atLeast?: number;
  anycurve: Contender;
  peer: Contender;
}

/** Both sides keep one imported key, and verify different signatures with it. */
function reusedKey(curve: string, atLeast: number): Comparison {
  const isEdwards = curve === 'Ed25519';
  const [algorithm, hash] = isEdwards ? [curve, null] : ['SHA256withECDSA', 'sha256'];
  const [{ ours, node }] = (isEdwards ? parties(curve, undefined, 1) : parties('EC', ECParameterSpec.named(curve), 1))
    .all;
  const signed = Array.from({ length: 64 }, (_, index) => {
    const message = MESSAGE.with(0, index);
    return { message, signature: crypto.sign(hash, message, node.privateKey) };
  });
  const at = (call: number): (typeof signed)[number] => signed[call % signed.length];
  return {
    title: `${curve} verify, reused key`,
    peerName: 'OpenSSL',
    atLeast,
    anycurve: (call) => accepted(verify(algorithm, ours.publicKey, at(call).signature, at(call).message)),
    peer: (call) => accepted(crypto.verify(hash, at(call).message, node.publicKey, at(call).signature)),
  };
}

/** Both sides get the key as uncompressed bytes. tiny-secp256k1 takes a digest, so OpenSSL hashes for it. */
function secp256k1(): Comparison[] {
  const algorithm = 'SHA256withECDSAinP1363Format';
  const spec = ECParameterSpec.named('secp256k1');
  const fresh = freshSigners(algorithm, spec);
  const { publicKey, privateKey } = generate('EC', spec);
  const own = Array.from({ length: 64 }, () => ({
    raw: rawBytesOf(publicKey),
    signature: sign(algorithm, privateKey),
  }));
  const cases = [
    { title: 'fresh key', atLeast: 2, at: fresh },
    { title: 'reused key', atLeast: 3, at: (call: number) => own[call % own.length] },
  ];
  return cases.map(({ title, atLeast, at }) => ({
    title: `secp256k1 verify, ${title}`,
    peerName: 'tiny-secp256k1',
    atLeast,
    anycurve: (call) =>
      accepted(verify(algorithm, new ECPublicKey(ECPoint.decode(spec, at(call).raw)), at(call).signature)),
    peer: (call) => accepted(tiny.verify(crypto.hash('sha256', MESSAGE, 'buffer'), at(call).raw, at(call).signature)),
  }));
}

/** libsodium decompresses a key in each verification, but does not check its subgroup. So ours is timed both ways. */
function curve25519(): Comparison[] {
  const [ours, theirs] = [generate('Ed25519').privateKey, sodium.crypto_sign_keypair().privateKey];
  const [fresh, unread] = [freshSigners('Ed25519'), freshSigners('Ed25519')];
  const peer: Contender = (call) =>
    accepted(sodium.crypto_sign_verify_detached(fresh(call).signature, MESSAGE, fresh(call).raw));
  const imported = (call: number): EdECPublicKey => new EdECPublicKey(NamedParameterSpec.ED25519, unread(call).raw);
  return [
    {
      title: 'X25519 key generation',
      atLeast: 1.2,
      anycurve: () => rawBytesOf(generate('X25519').publicKey),
      // Quicker than crypto_box_keypair, which draws its random bytes four at a time.
      peer: () => sodium.crypto_scalarmult_base(crypto.getRandomValues(new Uint8Array(32))),
    },
    {
      title: 'Ed25519 sign',
      atLeast: 1.3,
      anycurve: () => sign('Ed25519', ours),
      peer: () => sodium.crypto_sign_detached(MESSAGE, theirs),
    },
    {
      title: 'Ed25519 verify, fresh key',
      atLeast: 1,
      anycurve: (call: number) => accepted(verify('Ed25519', fresh(call).key, fresh(call).signature)),
      peer,
    },
    {
      title: 'Ed25519 import, check the subgroup and verify',
      anycurve: (call: number) => accepted(verify('Ed25519', imported(call), unread(call).signature)),
      peer,
    },
  ].map((comparison) => ({ ...comparison, peerName: 'libsodium' }));
}

export async function comparisons(): Promise<Comparison[]> {
  await sodium.ready;
  const reused = [reusedKey('P-256', 0.85), reusedKey('Ed25519', 1.5), reusedKey('brainpoolP256r1', 4)];
  return [...reused, ...secp256k1(), ...curve25519()];
}
