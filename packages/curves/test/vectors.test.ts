import { readFileSync } from 'node:fs';
import {
  describeWith,
  fromHex,
  hexToBigInt,
  readCavp,
  readVectorJson,
  toHex,
  vectorPath,
  vectors,
} from '@anycurve/testing';
import { sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import { describe, expect, it } from 'vitest';
import { signWithNonce } from '../src/ecdsa/ecdsa.ts';
import * as curves from '../src/index.ts';
import { BACKENDS, coordinatesOf, digestOf, pointAt, refusal, scalarOf } from './fixtures.ts';

const { decodeEcdsaSignature, ecdh, ecdsaSign, ecdsaVerify, ECParameterSpec, encodeEcdsaSignature } = curves;
const HASHES = { 'SHA-1': sha1, 'SHA-224': sha224, 'SHA-256': sha256, 'SHA-384': sha384, 'SHA-512': sha512 };

describe.each(BACKENDS)('on %s', (backend) => {
  const named = (name) => ECParameterSpec.named(name, { backend });

  /** The cases on prime curves, of which there must be `count`. */
  function nistCases(path, count) {
    let header;
    const cases = readCavp(path).flatMap(({ headers, values }) => {
      header = headers.find((each) => /^[PKB]-\d/.test(each)) ?? header;
      const [curve, hash] = header.split(',');
      return curve.startsWith('P-') && Object.keys(values).length > 1 ? [{ spec: named(curve), hash, ...values }] : [];
    });
    expect(cases).toHaveLength(count);
    return cases;
  }

  describeWith([vectors('nist-ecdsa')], "NIST's ECDSA vectors", () => {
    it('derives the public keys', () => {
      for (const { spec, d, Qx, Qy } of nistCases('nist-ecdsa/KeyPair.rsp', 50)) {
        expect(coordinatesOf(scalarOf(spec, d).publicPoint())).toEqual({ x: hexToBigInt(Qx), y: hexToBigInt(Qy) });
      }
    });

    it('validates the public keys, for the stated reason', () => {
      for (const { spec, Qx, Qy, Result } of nistCases('nist-ecdsa/PKV.rsp', 60)) {
        if (Result.startsWith('P')) expect(pointAt(spec, Qx, Qy).x).toBe(hexToBigInt(Qx));
        else
          expect(() => pointAt(spec, Qx, Qy)).toThrow(
            refusal(/range/.test(Result) ? 'POINT_OUT_OF_RANGE' : 'POINT_NOT_ON_CURVE'),
          );
      }
    });

    it.each([
      ['SigGen.txt', 375, digestOf],
      ['SigGenComponent.txt', 250, (_, digest) => digest],
    ])('makes the signatures of %s', (file, count, toDigest) => {
      for (const { spec, hash, Msg, d, k, R, S } of nistCases(`nist-ecdsa/${file}`, count)) {
        const [key, nonce] = [d, k].map((hex) => scalarOf(spec, hex).toBytes());
        const signature = signWithNonce(spec, key, toDigest(hash, fromHex(Msg)), nonce)!;
        expect(signature.slice(0, 2).map((part) => hexToBigInt(toHex(part)))).toEqual([R, S].map(hexToBigInt));
      }
    });

    it('gives the verdicts of SigVer.rsp', () => {
      for (const { spec, hash, Msg, Qx, Qy, R, S, Result } of nistCases('nist-ecdsa/SigVer.rsp', 375)) {
        const signature = encodeEcdsaSignature(spec, { r: hexToBigInt(R), s: hexToBigInt(S) }, 'der');
        expect(ecdsaVerify(pointAt(spec, Qx, Qy), digestOf(hash, fromHex(Msg)), signature)).toBe(
          Result.startsWith('P'),
        );
      }
    });
  });

  describeWith([vectors('nist-ecdh')], "NIST's ECDH vectors", () => {
    it('derives the public keys and the secrets', () => {
      for (const each of nistCases('nist-ecdh/KAS_ECC_CDH_PrimitiveTest.txt', 125)) {
        const key = scalarOf(each.spec, each.dIUT);
        expect(key.publicPoint().equals(pointAt(each.spec, each.QIUTx, each.QIUTy))).toBe(true);
        const secret = toHex(ecdh(key, pointAt(each.spec, each.QCAVSx, each.QCAVSy), { cofactor: true }));
        expect(hexToBigInt(secret)).toBe(hexToBigInt(each.ZIUT));
      }
    });
  });

  describeWith([vectors('ed25519')], 'the Ed25519 reference set', () => {
    it('derives, signs and verifies every case', () => {
      const scheme = curves.ed25519.withBackend(backend);
      const lines = readFileSync(vectorPath('ed25519/sign.input'), 'utf8').trim().split('\n');
      expect(lines).toHaveLength(1024);
      for (const line of lines) {
        const [secret, publicKey, message, signed] = line.split(':').map(fromHex);
        const key = scheme.signingKey(secret.subarray(0, 32));
        expect(toHex(key.publicKey) + toHex(key.sign(message))).toBe(toHex(publicKey) + toHex(signed.subarray(0, 64)));
        expect(scheme.verifyingKey(publicKey).verify(message, signed.subarray(0, 64))).toBe(true);
      }
    });
  });

  describeWith([vectors('rfc')], "the RFCs' vectors", () => {
    it.each([
      [5114, 5],
      [5903, 3],
      [6932, 4],
      [7027, 3],
    ])('agrees as RFC %i does', (rfc, count) => {
      const cases = readVectorJson(`rfc/rfc${rfc}-ecdh.json`);
      expect(cases).toHaveLength(count);
      for (const { curve, dA, xA, yA, dB, xB, yB, xZ, yZ } of cases) {
        const spec = named(curve);
        expect(
          scalarOf(spec, dA)
            .publicPoint()
            .equals(pointAt(spec, xA, yA)),
        ).toBe(true);
        expect(
          pointAt(spec, xA, yA)
            .multiply(scalarOf(spec, dB))
            .equals(pointAt(spec, xZ, yZ)),
        ).toBe(true);
        expect(hexToBigInt(toHex(ecdh(scalarOf(spec, dA), pointAt(spec, xB, yB))))).toBe(hexToBigInt(xZ));
      }
    });

    it('signs as RFC 6979 does', () => {
      const cases = readVectorJson('rfc/rfc6979-ecdsa.json').flatMap((key) =>
        key.signatures.map((each) => ({ ...key, ...each })),
      );
      expect(cases).toHaveLength(50);
      for (const { curve, x, Ux, Uy, hash, message, r, s } of cases) {
        const [spec, digest] = [named(curve), digestOf(hash, message)];
        const signature = ecdsaSign(scalarOf(spec, x), digest, { nonce: 'deterministic', hash: HASHES[hash] });
        expect(decodeEcdsaSignature(spec, signature, 'der')).toEqual({ r: hexToBigInt(r), s: hexToBigInt(s) });
        expect(ecdsaVerify(pointAt(spec, Ux, Uy), digest, signature)).toBe(true);
      }
    });

    it.each([curves.x25519, curves.x448])(
      'computes $name as RFC 7748 does',
      (standard) => {
        const xdh = standard.withBackend(backend);
        const { scalarMult, iterated, dh } = readVectorJson('rfc/rfc7748-xdh.json')[xdh.name];
        for (const { scalar, u, output } of scalarMult)
          expect(toHex(xdh.sharedSecret(fromHex(scalar), fromHex(u)))).toBe(output);

        const [a, b] = [dh.privateA, dh.privateB].map(fromHex);
        expect([a, b].map((key) => toHex(xdh.publicKey(key)))).toEqual([dh.publicA, dh.publicB]);
        expect(toHex(xdh.sharedSecret(a, xdh.publicKey(b)))).toBe(dh.shared);

        // A million rounds take from minutes to an hour, so they run only on request.
        const limit = process.env.LONG_TESTS ? Infinity : 1000;
        let [k, u, round] = [fromHex(iterated.start), fromHex(iterated.start), 0];
        for (const { iterations, output } of iterated.results.filter(({ iterations }) => iterations <= limit)) {
          for (; round < iterations; round++) [k, u] = [xdh.sharedSecret(k, u), k];
          expect(toHex(k)).toBe(output);
        }
        expect(round).toBeGreaterThanOrEqual(1000);
      },
      0,
    );

    it('signs and verifies as RFC 8032 does', () => {
      const cases = readVectorJson('rfc/rfc8032-eddsa.json');
      expect(cases).toHaveLength(21);
      for (const { algorithm, secretKey, publicKey, message, context, signature } of cases) {
        const scheme = (algorithm.startsWith('Ed448') ? curves.ed448 : curves.ed25519).withBackend(backend);
        const options = { context: fromHex(context ?? ''), prehash: algorithm.endsWith('ph') };
        const key = scheme.signingKey(fromHex(secretKey));
        expect([key.publicKey, key.sign(fromHex(message), options)].map(toHex)).toEqual([publicKey, signature]);
        expect(scheme.verifyingKey(key.publicKey).verify(fromHex(message), fromHex(signature), options)).toBe(true);
      }
    });
  });
});
