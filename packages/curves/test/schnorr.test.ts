import { readFileSync } from 'node:fs';
import { describeWith, fromHex, seededRandom, toHex, utf8, vectorPath, vectors } from '@anycurve/testing';
import { schnorr } from '@noble/curves/secp256k1.js';
import { describe, expect, it } from 'vitest';
import { ECParameterSpec, schnorrPublicKey, schnorrSign, schnorrVerify, SecretScalar } from '../src/index.ts';
import { BACKENDS, refusal, seededScalar } from './fixtures.ts';

describe.each(BACKENDS)('BIP-340 on %s', (backend) => {
  const spec = ECParameterSpec.named('secp256k1', { backend });

  describeWith([vectors('bip340')], "the BIP's vectors", () => {
    it('gives each key, signature and verdict', () => {
      const rows = readFileSync(vectorPath('bip340/test-vectors.csv'), 'utf8').trim().split('\n').slice(1);
      expect(rows).toHaveLength(19);
      for (const fields of rows.map((row) => row.split(','))) {
        const [secret, publicKey, aux, message, signature] = fields.slice(1, 6).map(fromHex);
        expect(schnorrVerify(publicKey, message, signature, { backend }), fields[0]).toBe(fields[6] === 'TRUE');
        if (secret.length === 0) continue;
        const key = SecretScalar.fromBytes(spec, secret);
        expect(toHex(schnorrPublicKey(key))).toBe(toHex(publicKey));
        expect(toHex(schnorrSign(key, message, { random: () => aux }))).toBe(toHex(signature));
      }
    });
  });

  it('signs as @noble/curves does, and verifies its signatures', () => {
    const random = seededRandom('schnorr');
    for (let round = 0; round < 16; round++) {
      const [key, message, aux] = [SecretScalar.random(spec, random), random(9 * round), random(32)];
      const theirs = schnorr.sign(message, key.toBytes(), aux);
      expect(schnorrSign(key, message, { random: () => aux })).toEqual(theirs);
      expect(schnorrVerify(schnorr.getPublicKey(key.toBytes()), message, theirs, { backend })).toBe(true);
    }
  });
});

describe('BIP-340', () => {
  const spec = ECParameterSpec.named('secp256k1');
  const key = seededScalar(spec, 'key');
  const [publicKey, message] = [schnorrPublicKey(key), utf8('message')];
  const signature = schnorrSign(key, message);

  it('draws fresh randomness for each signature', () => {
    expect(schnorrSign(key, message)).not.toEqual(signature);
    expect(schnorr.verify(signature, message, publicKey)).toBe(true);
  });

  it('says no when any byte of the key, the message or the signature is changed', () => {
    const given = [publicKey, message, signature];
    expect(schnorrVerify(...given)).toBe(true);
    given.forEach((bytes, which) => {
      for (let index = 0; index < bytes.length; index++) {
        expect(schnorrVerify(...given.with(which, bytes.with(index, bytes[index] ^ 1)))).toBe(false);
      }
    });
  });

  it('hands out a public key that the caller may overwrite', () => {
    schnorrPublicKey(key).fill(0);
    expect(schnorrPublicKey(key)).toEqual(schnorr.getPublicKey(key.toBytes()));
  });

  it('refuses a key on another curve or another generator', () => {
    for (const other of [ECParameterSpec.named('P-256'), spec.withGenerator(spec.basePoint.double())]) {
      const mismatch = refusal('CURVE_MISMATCH', /but BIP-340 is on secp256k1/);
      expect(() => schnorrSign(seededScalar(other, 'key'), message)).toThrow(mismatch);
      expect(() => schnorrPublicKey(seededScalar(other, 'key'))).toThrow(mismatch);
    }
  });

  it('refuses arguments of the wrong length or kind', () => {
    const compressed = key.publicPoint().encode({ compressed: true });
    expect(() => schnorrVerify(compressed, message, signature)).toThrow(refusal('POINT_ENCODING', /32 bytes, not 33/));
    expect(() => schnorrVerify(publicKey, message, signature.subarray(1))).toThrow(refusal('SIGNATURE_ENCODING'));
    expect(() => schnorrVerify(publicKey, 'message', signature)).toThrow(refusal('INVALID_ARGUMENT'));
    expect(() => schnorrSign(key, 'message')).toThrow(refusal('INVALID_ARGUMENT'));
    expect(() => schnorrSign(key, message, new Uint8Array(32))).toThrow(/options must be an object/);
  });
});
