import { createPublicKey, verify } from 'node:crypto';
import { bigIntToBytes } from '@anycurve/field';
import { seededRandom, toHex, utf8 } from '@anycurve/testing';
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { brainpoolP256r1 } from '@noble/curves/misc.js';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { describe, expect, it } from 'vitest';
import {
  ecdsaRecoverDigest,
  ecdsaRecoverMessage,
  ecdsaSignRecoverableDigest,
  ecdsaSignRecoverableMessage,
  ecdsaVerifyDigest,
  ECParameterSpec,
  encodeEcdsaSignature,
  SecretScalar,
} from '../src/index.ts';
import { BACKENDS, coordinatesOf, refusal, seededScalar } from './fixtures.ts';
import { TOY_CURVES, toyCurve } from './toy-curves.ts';

const NOBLE = { secp256k1, 'P-256': p256, 'P-384': p384, 'P-521': p521, brainpoolP256r1 };
const UNRECOVERABLE = refusal('SIGNATURE_UNRECOVERABLE');
const messages = Array.from({ length: 8 }, (_, index) => utf8(`message ${index}`));

describe.each(BACKENDS)('public-key recovery on %s', (backend) => {
  describe.each(Object.entries(NOBLE))('on %s', (name, noble) => {
    const spec = ECParameterSpec.named(name, { backend });
    const key = seededScalar(spec, name);

    it.each([true, false])('signs as @noble/curves does, and recovers from its signatures, with lowS %s', (lowS) => {
      const options = { format: 'p1363', lowS };
      for (const message of messages) {
        const theirs = noble.sign(message, key.toBytes(), { format: 'recovered', lowS });
        const signed = { signature: theirs.subarray(1), recovery: theirs[0] };
        expect(ecdsaSignRecoverableMessage(key, message, { ...options, nonce: 'deterministic' })).toEqual(signed);
        expect(ecdsaRecoverMessage(spec, message, signed, options).equals(key.publicPoint())).toBe(true);
      }
    });

    it('makes hedged signatures from which @noble/curves recovers the key', () => {
      const options = { format: 'p1363', random: seededRandom(name) };
      for (const message of messages.slice(0, 3)) {
        const { signature, recovery } = ecdsaSignRecoverableMessage(key, message, options);
        const found = noble.recoverPublicKey(Uint8Array.of(recovery, ...signature), message);
        expect(toHex(found)).toBe(toHex(key.publicPoint().encode({ compressed: true })));
      }
    });
  });

  it.each([2, 3])('finds a key that OpenSSL and @noble/curves accept where x is r + n, for recovery %i', (recovery) => {
    const spec = ECParameterSpec.named('secp256k1', { backend });
    // n + 2 is the x of a point.
    const signature = encodeEcdsaSignature(spec, { r: 2n, s: 12_345n }, 'p1363');
    const found = ecdsaRecoverMessage(spec, messages[0], { signature, recovery }, { format: 'p1363' });
    const theirs = secp256k1.recoverPublicKey(Uint8Array.of(recovery, ...signature), messages[0]);
    expect(toHex(found.encode({ compressed: true }))).toBe(toHex(theirs));
    const [x, y] = [found.x, found.y].map((value) => Buffer.from(bigIntToBytes(value, 32)).toString('base64url'));
    const key = createPublicKey({ key: { kty: 'EC', crv: 'secp256k1', x, y }, format: 'jwk' });
    expect(verify('sha256', messages[0], { key, dsaEncoding: 'ieee-p1363' }, signature)).toBe(true);
  });

  it.each(['secp112r2', 'secp128r2'])('uses numbers up to 7 on %s, whose cofactor is 4', (name) => {
    const spec = ECParameterSpec.named(name, { backend, allowWeak: true });
    const [key, random] = [seededScalar(spec, name), seededRandom(name)];
    const numbers = Array.from({ length: 60 }, (_, index) => {
      const digest = random(32);
      const signed = ecdsaSignRecoverableDigest(key, digest, { random, lowS: index % 2 === 0 });
      expect(ecdsaRecoverDigest(spec, digest, signed).equals(key.publicPoint())).toBe(true);
      return signed.recovery;
    });
    expect([...new Set(numbers)].sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  });
});

describe('recovery on toy curves', () => {
  const curves = TOY_CURVES.filter(([form, { p }]) => form === 'Weierstrass' && p > 5n).slice(0, 9);

  it.each(curves)('gives exactly the keys that verify, and refuses all else: %s %o', (form, equation) => {
    const { spec } = toyCurve(form, equation, 'limb');
    const keys = Array.from({ length: Number(spec.order) - 1 }, (_, index) =>
      SecretScalar.fromBigInt(spec, BigInt(index + 1)).publicPoint(),
    );
    for (let r = 1n; r < spec.order && r < 19n; r++) {
      const digest = Uint8Array.of(Number(r - 1n) * 13);
      const signature = encodeEcdsaSignature(spec, { r, s: spec.order - r }, 'der');
      const found = [];
      for (let recovery = 0; recovery < 2 * Number(spec.p / spec.order) + 4; recovery++) {
        try {
          found.push(coordinatesOf(ecdsaRecoverDigest(spec, digest, { signature, recovery })));
        } catch (error) {
          expect(error).toEqual(UNRECOVERABLE);
        }
      }
      const accepted = keys.filter((key) => ecdsaVerifyDigest(key, digest, signature)).map(coordinatesOf);
      expect(new Set(found)).toEqual(new Set(accepted));
    }
  });
});

describe('recovery', () => {
  const spec = ECParameterSpec.named('secp256k1');
  const key = seededScalar(spec, 'key');
  const [message] = messages;
  const signed = ecdsaSignRecoverableMessage(key, message);
  const recover = (r, s, recovery, options) =>
    ecdsaRecoverDigest(
      spec,
      Uint8Array.of(1),
      { signature: encodeEcdsaSignature(spec, { r, s }, 'der'), recovery },
      options,
    );

  it('gives another key for another message', () => {
    expect(ecdsaRecoverMessage(spec, messages[1], signed).equals(key.publicPoint())).toBe(false);
  });

  it('refuses an r that is no x, an x beyond the field, and a key at infinity', () => {
    expect(() => recover(5n, 1n, 0)).toThrow(UNRECOVERABLE);
    expect(() => recover(spec.generator.x, 1n, 27)).toThrow(UNRECOVERABLE);
    expect(() => recover(spec.generator.x, 1n, 0)).toThrow(UNRECOVERABLE);
    expect(recover(spec.generator.x, 1n, 1).isInfinity).toBe(false);
  });

  it('refuses a high s only with lowS', () => {
    expect(recover(1n, spec.order - 1n, 0).isInfinity).toBe(false);
    expect(() => recover(1n, spec.order - 1n, 0, { lowS: true })).toThrow(refusal('SIGNATURE_OUT_OF_RANGE', /high/));
  });

  it.each([undefined, -1, 0.5, NaN, '1', 1n, 2 ** 53])('refuses the recovery number %s', (recovery) => {
    expect(() => ecdsaRecoverMessage(spec, message, { ...signed, recovery })).toThrow(refusal('INVALID_ARGUMENT'));
  });

  it('refuses arguments of the wrong kind', () => {
    expect(() => ecdsaRecoverMessage(spec, message, signed.signature)).toThrow(/\{ signature, recovery \}/);
    expect(() => ecdsaRecoverMessage('secp256k1', message, signed)).toThrow(/an ECParameterSpec/);
    expect(() => ecdsaRecoverMessage(spec, 'text', signed)).toThrow(/Uint8Array/);
    expect(() => ecdsaRecoverMessage(spec, message, signed, { format: 'p1363' })).toThrow(
      refusal('SIGNATURE_ENCODING'),
    );
  });

  it('refuses a curve whose recovery numbers do not fit a number', () => {
    const { p, a, b, n, h, Gx, Gy } = bls12_381.G1.Point.CURVE();
    const large = new ECParameterSpec(
      { p, a, b, order: n, cofactor: h, generator: { x: Gx, y: Gy } },
      { allowWeak: true },
    );
    expect(() => ecdsaSignRecoverableMessage(seededScalar(large, 'key'), message)).toThrow(/cofactor/);
    expect(() => ecdsaRecoverMessage(large, message, signed)).toThrow(/cofactor/);
  });
});
