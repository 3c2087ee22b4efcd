import { startFromSnapshot, temporaryFolder } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';

// Everything is used once while the snapshot is built, when Node has no WebAssembly, and again in each process.
const PROGRAM = `
import * as curves from '@anycurve/curves';
import { primeField, residueRing } from '@anycurve/field';
import { Cipher, ECParameterSpec, KeyPairGenerator, SecretKeySpec, SecureRandom, Signature } from '@anycurve/spi';

import { PacePassword, PaceTerminal } from '@anycurve/spi/pace';

const begun = Cipher.getInstance('AES/GCM/NoPadding');
begun.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(new Uint8Array(16), 'AES'));
const protocol = 'id-PACE-ECDH-GM-AES-CBC-CMAC-128';
const terminal = new PaceTerminal({ protocol, parameterId: 13, password: PacePassword.fromCan('123456') });
terminal.start();
const codeOf = (job) => { try { job(); } catch (error) { return error.code; } };

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const message = new Uint8Array(32);
const held = ECParameterSpec.named('P-256');
const derived = held.withGenerator(held.basePoint.double());
const chosen = ECParameterSpec.named('P-256', { backend: 'bigint' });
const scalar = curves.SecretScalar.random(held);
const edKey = curves.ed25519.signingKey(message);
const rings = [primeField(2n ** 127n - 1n), residueRing(2n ** 128n - 1n)];
const minusTwos = rings.map((ring) => ring.negate(ring.fromBigInt(2n)));
const pairs = ['EC', 'RSA'].map((name) => KeyPairGenerator.getInstance(name).generateKeyPair());

function signs({ publicKey, privateKey }, provider) {
  const signature = Signature.getInstance('SHA256with' + publicKey.getAlgorithm().replace('EC', 'ECDSA'), provider);
  signature.initSign(privateKey);
  const value = signature.sign();
  signature.initVerify(publicKey);
  return signature.verify(value);
}

function modulesFor(job) {
  if (typeof WebAssembly === 'undefined') return void job();
  const { Module } = WebAssembly;
  let count = 0;
  WebAssembly.Module = function (bytes) { count++; return new Module(bytes); };
  job();
  WebAssembly.Module = Module;
  return count;
}

function main() {
  const cipher = Cipher.getInstance('AES/GCM/NoPadding');
  cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(message, 'AES'));
  const nonce = hex(cipher.getIV());
  cipher.doFinal(new Uint8Array(20_000), 0, 20_000, new Uint8Array(20_016));
  const newKey = (name) => hex(KeyPairGenerator.getInstance(name).generateKeyPair().publicKey.getEncoded());
  return {
    backends: [held, derived, ECParameterSpec.named('P-384'), ...rings].map(({ backend }) => backend),
    modules: [() => curves.x25519.publicKey(message), () => edKey.sign(message)].map(modulesFor),
    chosen: chosen.backend,
    begun: typeof WebAssembly === 'undefined' || [() => begun.doFinal(), () => terminal.next(Uint8Array.of(0x90, 0))].map(codeOf),
    squares: rings.map((ring, index) => Number(ring.toBigInt(ring.square(minusTwos[index])))),
    signs: ['Node', 'Anycurve'].flatMap((provider) => pairs.map((pair) => signs(pair, provider))),
    random: {
      bytes: hex(new SecureRandom().randomBytes(16)),
      nonce,
      signature: hex(curves.ecdsaSignMessage(scalar, message)),
      ...Object.fromEntries(['EC', 'X25519', 'Ed25519', 'ML-KEM-512'].map((name) => [name, newKey(name)])),
    },
  };
}
main();
`;

describe('processes that start from one snapshot', () => {
  const folder = temporaryFolder();
  let first, second;
  beforeAll(() => ([first, second] = startFromSnapshot(PROGRAM, import.meta.dirname, folder)) && undefined);

  it('share no random byte, key or nonce', () => {
    expect(Object.keys(first.random)).toHaveLength(7);
    expect(Object.keys(first.random).filter((name) => first.random[name] === second.random[name])).toEqual([]);
  });

  it('run on limb, also with the curves, fields and keys that the snapshot holds', () => {
    expect(first.backends).toEqual(Array(5).fill('limb'));
    // The ladder; and the Edwards group and its scalars.
    expect(first.modules).toEqual([1, 2]);
  });

  it('finish no encryption and no PACE run that the snapshot began', () => {
    expect(first.begun).toEqual(['ILLEGAL_STATE', 'ILLEGAL_STATE']);
  });

  it('keep a back end that was chosen', () => {
    expect(first.chosen).toBe('bigint');
  });

  it('compute with the elements and keys that the snapshot holds', () => {
    expect([first.squares, first.signs]).toEqual([[4, 4], Array(4).fill(true)]);
  });
});
