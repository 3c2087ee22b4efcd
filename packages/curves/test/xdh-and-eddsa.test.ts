import { diffieHellman, generateKeyPairSync, sign } from 'node:crypto';
import {
  describeWith,
  fromHex,
  hexToBigInt,
  readVectorJson,
  seededRandom,
  toHex,
  utf8,
  vectors,
} from '@anycurve/testing';
import { describe, expect, it, vi } from 'vitest';
import { ED25519 } from '../src/edwards/instances.ts';
import { ECParameterSpec, ed25519, ed448, MontgomeryCurve, x25519, x448, Xdh } from '../src/index.ts';
import { BACKENDS, refusal } from './fixtures.ts';
import { referenceGroup } from './reference.ts';

const littleEndian = (value, length = 32) => fromHex(value.toString(16).padStart(2 * length, '0')).reverse();
const numberOf = (bytes) => hexToBigInt(toHex(bytes.toReversed()));
const { p, order, generator } = ED25519.curve;

function opensslKeys({ name }) {
  const pair = generateKeyPairSync(name.toLowerCase());
  const { d, x } = pair.privateKey.export({ format: 'jwk' });
  return { ...pair, secret: Buffer.from(d, 'base64url'), point: Buffer.from(x, 'base64url') };
}

describe.each(BACKENDS)('XDH on %s', (backend) => {
  const xdh = x25519.withBackend(backend);
  const key = fromHex('77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a');

  it('gives the public key of RFC 7748 §6.1, and leaves the private key unclamped', () => {
    expect(toHex(xdh.publicKey(key))).toBe('8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a');
    expect(key[0]).toBe(0x77);
  });

  it.each([x25519, x448])('agrees with OpenSSL on $name', (standard) => {
    const [mine, peer] = [opensslKeys(standard), opensslKeys(standard)];
    const expected = diffieHellman({ privateKey: mine.privateKey, publicKey: peer.publicKey });
    expect(toHex(standard.withBackend(backend).sharedSecret(mine.secret, peer.point))).toBe(toHex(expected));
  });

  it('ignores the top bit, and reduces a u above p', () => {
    for (const u of [9n + 2n ** 255n, 9n + p])
      expect(xdh.sharedSecret(key, littleEndian(u))).toEqual(xdh.publicKey(key));
  });

  it.each([0n, 1n, p - 1n, p, p + 1n])('refuses a key of small order', (u) => {
    expect(() => xdh.sharedSecret(key, littleEndian(u))).toThrow(refusal('POINT_SMALL_ORDER'));
  });

  it('refuses a curve of another form', () => {
    expect(() => Xdh.on(ECParameterSpec.named('P-256'))).toThrow(refusal('INVALID_ARGUMENT'));
  });

  it('refuses keys of the wrong length', () => {
    expect(() => xdh.publicKey(key.subarray(1))).toThrow(refusal('SCALAR_LENGTH', /32 bytes, not 31/));
    expect(() => xdh.sharedSecret(key, x448.generatePrivateKey())).toThrow(
      refusal('POINT_ENCODING', /32 bytes, not 56/),
    );
  });

  describeWith([vectors('curves')], 'on any Montgomery curve', () => {
    const entries = readVectorJson('curves/curves.json').filter(({ form, gx }) => gx && form === 'Montgomery');

    it.each(entries)('follows the group law, and refuses points outside the subgroup: $name', (entry) => {
      const [p, a, b, x, y, order] = ['p', 'a', 'b', 'gx', 'gy', 'n'].map((name) => hexToBigInt(entry[name]));
      const curve = new MontgomeryCurve({ p, a, b, generator: { x, y }, order }, { backend, allowWeak: true });
      const custom = Xdh.on(curve);
      const [mine, theirs] = ['mine', 'theirs'].map((seed) => custom.generatePrivateKey(seededRandom(seed)));
      const top = 1n << BigInt(p.toString(2).length - 1);
      const clamped = ((numberOf(mine) % top) + top) & -(curve.cofactor & -curve.cofactor);
      const reference = referenceGroup('Montgomery', curve);
      expect(numberOf(custom.publicKey(mine))).toBe(reference.multiply({ x, y }, clamped).x);
      expect(custom.sharedSecret(mine, custom.publicKey(theirs))).toEqual(
        custom.sharedSecret(theirs, custom.publicKey(mine)),
      );

      const mixed = reference.add({ x, y }, { x: 0n, y: 0n });
      expect(() => custom.sharedSecret(mine, littleEndian(mixed.x, custom.keyBytes))).toThrow(
        refusal('POINT_WRONG_SUBGROUP'),
      );
    });
  });
});

describe.each(BACKENDS)('EdDSA on %s', (backend) => {
  const scheme = ed25519.withBackend(backend);
  const key = scheme.signingKey(fromHex('9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60'));
  const verifier = scheme.verifyingKey(key.publicKey);
  const message = utf8('message');

  it('gives the signature of RFC 8032 §7.1', () => {
    expect(toHex(key.sign(new Uint8Array()))).toBe(
      'e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e06522490155' +
        '5fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b',
    );
  });

  it.each([ed25519, ed448])('agrees with OpenSSL on $name, and rejects every changed byte', (standard) => {
    const { privateKey, secret, point } = opensslKeys(standard);
    const signature = sign(null, message, privateKey);
    expect(toHex(standard.withBackend(backend).signingKey(secret).sign(message))).toBe(toHex(signature));
    const checker = standard.withBackend(backend).verifyingKey(point);
    expect([message, utf8('other')].map((each) => checker.verify(each, signature))).toEqual([true, false]);
    for (let index = 0; index < signature.length - 2; index += 7) {
      expect(checker.verify(message, signature.with(index, signature[index] ^ 1))).toBe(false);
    }
  });

  it('keeps its variants apart', () => {
    const variants = [
      {},
      { prehash: true },
      { context: utf8('a') },
      { context: utf8('b') },
      { context: utf8('a'), prehash: true },
    ];
    for (const signed of variants) {
      const signature = key.sign(message, signed);
      expect(variants.map((options) => verifier.verify(message, signature, options))).toEqual(
        variants.map((each) => each === signed),
      );
    }
  });

  const signature = key.sign(message);
  const malleated = Uint8Array.of(
    ...signature.subarray(0, 32),
    ...littleEndian(numberOf(signature.subarray(32)) + order),
  );

  it.each([
    ['SIGNATURE_OUT_OF_RANGE', () => verifier.verify(message, malleated)],
    [
      'SIGNATURE_OUT_OF_RANGE',
      () => ed448.verifyingKey(opensslKeys(ed448).point).verify(message, new Uint8Array(114).with(113, 1)),
    ],
    ['SIGNATURE_ENCODING', () => verifier.verify(message, signature.subarray(1))],
    ['INVALID_ARGUMENT', () => key.sign(message, { context: new Uint8Array(256) })],
    ['INVALID_ARGUMENT', () => key.sign('message')],
    ['INVALID_ARGUMENT', () => key.sign(message, utf8('a context'))],
    ['SCALAR_LENGTH', () => scheme.signingKey(new Uint8Array(64))],
    ['POINT_ENCODING', () => scheme.verifyingKey(new Uint8Array(31))],
    ['POINT_ENCODING', () => scheme.verifyingKey(littleEndian(1n + 2n ** 255n))],
    ['POINT_OUT_OF_RANGE', () => scheme.verifyingKey(littleEndian(p + 1n))],
    ['POINT_OUT_OF_RANGE', () => ed448.verifyingKey(littleEndian(2n ** 448n, 57))],
    ['POINT_NOT_ON_CURVE', () => scheme.verifyingKey(littleEndian(2n))],
    ['POINT_SMALL_ORDER', () => scheme.verifyingKey(littleEndian(1n))],
    ['POINT_SMALL_ORDER', () => scheme.verifyingKey(littleEndian(0n))],
    ['POINT_WRONG_SUBGROUP', () => scheme.verifyingKey(littleEndian(p - generator.y))],
  ])('refuses with %s', (code, attempt) => expect(attempt).toThrow(refusal(code)));

  it.each([1, 100])('signs one state of a message of %i bytes in shared memory', (length) => {
    const shared = new Uint8Array(new SharedArrayBuffer(length));
    const hash = ED25519.hash;
    const changing = vi.spyOn(ED25519, 'hash').mockImplementation((parts) => (shared[0]++, hash(parts)));
    const signed = key.sign(shared);
    changing.mockRestore();
    expect(signed).toEqual(key.sign(new Uint8Array(length)));
  });

  it('does not sign once destroyed', () => {
    const doomed = scheme.signingKey(scheme.generatePrivateKey());
    doomed.destroy();
    expect(() => doomed.sign(message)).toThrow(refusal('SCALAR_DESTROYED'));
  });
});
