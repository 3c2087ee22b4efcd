// When tables are built, counted by the room that is asked for.
import { createHash, createPrivateKey, createPublicKey, generateKeyPairSync, sign } from 'node:crypto';
import { seededRandom } from '@anycurve/testing';
import { describe, expect, it, vi } from 'vitest';
import { Group } from '../src/group/group.ts';
import { FixedBase } from '../src/montgomery/fixed-base.ts';
import * as curves from '../src/index.ts';
import { BACKENDS, refusal, seededScalar } from './fixtures.ts';
import { TOY_CURVES, toyCurve } from './toy-curves.ts';

const { ECParameterSpec, ECPoint, ecdsaSignMessage, ecdsaVerifyMessage, ed25519, ed448, x25519, x448, Xdh } = curves;
const message = Uint8Array.of(1, 2, 3);
const other = Uint8Array.of(4);
const granted = (spy) => spy.mock.results.filter(({ value }) => value !== undefined).map(({ value }) => value);
const rawOf = (key, name) => Buffer.from(key.export({ format: 'jwk' })[name], 'base64url');

describe.each(BACKENDS)('on %s', (backend) => {
  it.each(['P-256', 'secp256k1', 'secp224k1', 'secp128r2'])(
    'a key on %s gets one table at its ninth use, even if it is read anew each time',
    (name) => {
      const spec = ECParameterSpec.named(name, { backend, allowWeak: true });
      const namedCurve = name === 'P-256' ? 'prime256v1' : name;
      const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve });
      const encoded = publicKey.export({ format: 'der', type: 'spki' }).subarray(-1 - 2 * spec.fieldBytes);
      const requests = vi.spyOn(spec.group.machine, 'requestTable');
      const tables = Array.from({ length: 6 }, () => {
        const signature = sign('sha256', message, privateKey);
        const verdicts = [message, other].map((each) =>
          ecdsaVerifyMessage(ECPoint.decode(spec, encoded), each, signature),
        );
        expect(verdicts).toEqual([true, false]);
        return granted(requests).length;
      });
      expect(tables).toEqual([0, 0, 0, 0, 1, 1]);
      requests.mockRestore();
    },
  );

  it.each([ed25519, ed448])("$name verifies OpenSSL's signatures before and after the key has a table", (standard) => {
    const { publicKey, privateKey } = generateKeyPairSync(standard.name.toLowerCase());
    const key = standard.withBackend(backend).verifyingKey(rawOf(publicKey, 'x'));
    for (let use = 0; use < 8; use++) {
      const signature = sign(null, Uint8Array.of(use), privateKey);
      expect([use, use + 1].map((byte) => key.verify(Uint8Array.of(byte), signature))).toEqual([true, false]);
    }
  });

  it('more keys than fit build few tables, stay right, and leave the generator its table', () => {
    const spec = ECParameterSpec.named('P-192', { backend });
    const signers = Array.from({ length: backend === 'limb' ? 120 : 80 }, (_, index) => {
      const key = seededScalar(spec, `key ${index}`);
      return { point: key.publicPoint(), signature: ecdsaSignMessage(key, message) };
    });
    const generatorTable = spec.base.table;
    const verifyAll = (rounds) => {
      for (let round = 0; round < rounds; round++) {
        expect(signers.filter(({ point, signature }) => !ecdsaVerifyMessage(point, message, signature))).toEqual([]);
      }
    };
    const requests = vi.spyOn(spec.group.machine, 'requestTable');
    verifyAll(9);
    requests.mockClear();
    verifyAll(18);
    expect(requests.mock.calls.length).toBeGreaterThanOrEqual(32);
    expect(granted(requests).length).toBeGreaterThan(0);
    expect(granted(requests).length).toBeLessThanOrEqual(Math.ceil(requests.mock.calls.length / 32));
    expect(spec.base.table).toBe(generatorTable);
    expect(generatorTable.isLive()).toBe(true);
    requests.mockRestore();
  }, 120_000);

  it.each([x25519, x448])("$name gives OpenSSL's public keys, from the ninth on without the ladder", (standard) => {
    const xdh = standard.withBackend(backend);
    const random = seededRandom('xdh');
    const drawn = Array.from({ length: 20 }, () => random(xdh.keyBytes));
    const multiply = vi.spyOn(FixedBase.prototype, 'multiply');
    for (const key of [...drawn, new Uint8Array(xdh.keyBytes), new Uint8Array(xdh.keyBytes).fill(255)]) {
      const jwk = { kty: 'OKP', crv: xdh.name, d: Buffer.from(key).toString('base64url'), x: '' };
      const expected = rawOf(createPublicKey(createPrivateKey({ key: jwk, format: 'jwk' })), 'x');
      expect(Buffer.from(xdh.publicKey(key))).toEqual(expected);
    }
    expect(multiply).toHaveBeenCalledTimes(22 - 8);
    multiply.mockRestore();
  });

  it.each(TOY_CURVES.filter(([form]) => form === 'Montgomery'))(
    'XDH gives the right public key for every scalar: %s %o',
    (form, equation) => {
      const { spec, multiples, order, cofactor } = toyCurve(form, equation, backend);
      const xdh = Xdh.on(spec);
      const keys = Array.from({ length: 1024 }, (_, k) => k);
      const clamped = (k) => (k | 512) & -Number(cofactor & -cofactor);
      expect(keys.map((k) => Buffer.from(xdh.publicKey(Uint8Array.of(k, k >> 8))).readUInt16LE())).toEqual(
        keys.map((k) => Number(multiples[clamped(k) % Number(order)]?.x ?? 0n)),
      );
    },
  );
});

describe('an EdDSA public key', () => {
  const seed = seededRandom('kept')(32);

  it('is checked once however often it is read, and not at all if it was made here', () => {
    const [maker, reader] = [ed25519.withBackend('limb'), ed25519.withBackend('limb')];
    const key = maker.signingKey(seed);
    const checks = vi.spyOn(Group.prototype, 'multiplyVartime');
    const counts = [maker, reader, reader].map((scheme) => {
      expect(scheme.verifyingKey(key.publicKey).verify(message, key.sign(message))).toBe(true);
      return checks.mock.calls.length;
    });
    expect(counts).toEqual([0, 1, 1]);
    checks.mockRestore();
  });

  it('is refused each time if it is bad', () => {
    const orderFour = new Uint8Array(32);
    for (let use = 0; use < 2; use++)
      expect(() => ed25519.verifyingKey(orderFour)).toThrow(refusal('POINT_SMALL_ORDER'));
  });
});

describe("another implementation of EdDSA's hash", () => {
  const hashing = (name) => vi.fn((parts) => createHash(name).update(Buffer.concat(parts)).digest());

  it('is used, and gives the same signatures', () => {
    const [hash, seed] = [hashing('sha512'), seededRandom('seed')(32)];
    expect(ed25519.withHash(hash).signingKey(seed).sign(message)).toEqual(ed25519.signingKey(seed).sign(message));
    expect(hash).toHaveBeenCalledTimes(4);
  });

  it.each([hashing('sha3-512'), 'sha512'])('is refused if it is another function, or none', (hash) => {
    expect(() => ed25519.withHash(hash)).toThrow(refusal('INVALID_ARGUMENT', /hash of Ed25519/));
  });
});
