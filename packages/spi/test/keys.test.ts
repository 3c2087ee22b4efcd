import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { inspect } from 'node:util';
import { DerReader, der as writer } from '@anycurve/der';
import { fromHex, toHex, utf8 } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromBase64Url, toBase64Url } from '../src/keys/encoding/base64url.ts';
import { decodePublicKeyInfo } from '../src/keys/encoding/key-info.ts';
import * as spi from '../src/index.ts';
import {
  ecPair,
  flipped,
  pairOf,
  readPrivate,
  readPublic,
  refusal,
  sign,
  verify,
  withAnotherGenerator,
} from './support.ts';

const { JWKKeySpec, KeyFactory, PKCS8EncodedKeySpec, RawPrivateKeySpec, RawPublicKeySpec, X509EncodedKeySpec } = spi;
const badSpec = (detail?: RegExp) => refusal('InvalidKeySpecError', detail);
const der = {
  publicKeyEncoding: { type: 'spki', format: 'der' },
  privateKeyEncoding: { type: 'pkcs8', format: 'der' },
};
const RAW = [RawPublicKeySpec, RawPrivateKeySpec];

describe.each([
  ['EC', 'ec', { namedCurve: 'P-521' }, [spi.ECPublicKeySpec, spi.ECPrivateKeySpec], RAW],
  ['EC', 'ec', { namedCurve: 'secp256k1' }, [X509EncodedKeySpec, spi.SEC1EncodedKeySpec], RAW],
  ['XDH', 'x25519', {}, [spi.XECPublicKeySpec, spi.XECPrivateKeySpec], RAW],
  ['XDH', 'x448', {}, [spi.XECPublicKeySpec, PKCS8EncodedKeySpec], RAW],
  ['EdDSA', 'ed25519', {}, [spi.EdECPublicKeySpec, spi.EdECPrivateKeySpec], RAW],
  ['EdDSA', 'ed448', {}, [spi.EdECPublicKeySpec, spi.EdECPrivateKeySpec], RAW],
  [
    'RSA',
    'rsa',
    { modulusLength: 1024 },
    [spi.RSAPublicKeySpec, spi.RSAPrivateKeySpec],
    [spi.PKCS1EncodedKeySpec, spi.PKCS1EncodedKeySpec],
  ],
])('an %s key (%s %o) from OpenSSL', (algorithm, type, options, ...specClasses) => {
  const encoded = generateKeyPairSync(type as 'ec', { ...options, ...der } as never) as unknown as Record<
    string,
    Buffer
  >;
  const native = createPrivateKey({ key: encoded.privateKey, format: 'der', type: 'pkcs8' });
  const jwkOf = (key: KeyObject) => key.export({ format: 'jwk' });
  const factory = KeyFactory.getInstance<string>(algorithm);
  const [publicKey, privateKey] = [readPublic(encoded.publicKey), readPrivate(encoded.privateKey)];

  it('is written back the same', () => {
    expect([publicKey.getAlgorithm(), publicKey.getFormat(), toHex(publicKey.getEncoded())]).toEqual([
      algorithm,
      'X.509',
      toHex(encoded.publicKey),
    ]);
    expect([privateKey.getAlgorithm(), privateKey.getFormat(), toHex(privateKey.getEncoded()!)]).toEqual([
      algorithm,
      'PKCS#8',
      toHex(encoded.privateKey),
    ]);
    expect(privateKey.getPublicKey()!.equals(publicKey)).toBe(true);
    expect(String(privateKey.getParams())).toBe(String(publicKey.getParams()));
  });

  it('has the same JWK, and comes back from it', () => {
    expect(factory.getKeySpec(privateKey, JWKKeySpec).getJWK()).toEqual(jwkOf(native));
    expect(factory.getKeySpec(publicKey, JWKKeySpec).getJWK()).toEqual(jwkOf(createPublicKey(native)));
    const spec = new JWKKeySpec(jwkOf(native));
    expect(toHex(KeyFactory.getInstance(spec.getAlgorithm()).generatePrivate(spec).getEncoded()!)).toBe(
      toHex(encoded.privateKey),
    );
    expect(factory.generatePublic(spec).equals(publicKey)).toBe(true);
  });

  it('passes through its other specs', () => {
    for (const [Public, Private] of specClasses as spi.SpecClass<object>[][]) {
      expect(factory.generatePublic(factory.getKeySpec(publicKey, Public)).equals(publicKey)).toBe(true);
      expect(factory.generatePrivate(factory.getKeySpec(privateKey, Private)).equals(privateKey)).toBe(true);
    }
    expect(() => factory.getKeySpec(publicKey, PKCS8EncodedKeySpec)).toThrow(badSpec(/cannot be given as/));
    expect(() => factory.generatePrivate(new X509EncodedKeySpec(encoded.publicKey))).toThrow(
      badSpec(/X509EncodedKeySpec/),
    );
    expect(() => KeyFactory.getInstance('ML-KEM').generatePublic(new X509EncodedKeySpec(encoded.publicKey))).toThrow(
      badSpec(/not for ML-KEM/),
    );
  });

  it('shows nothing but its description when it is logged, and its specs show nothing at all', () => {
    const description = new RegExp(`^${algorithm} private key( \\([\\w-]+\\))?$`);
    expect(JSON.parse(JSON.stringify(privateKey))).toMatch(description);
    expect(inspect(privateKey).slice(1, -1)).toMatch(description);
    const specs = [JWKKeySpec, PKCS8EncodedKeySpec, specClasses[0][1]].map((kind) =>
      factory.getKeySpec(privateKey, kind as spi.SpecClass<object>),
    );
    for (const each of [privateKey, ...specs]) {
      expect(inspect(each, { customInspect: false, showHidden: true, depth: 9 })).not.toMatch(
        /Uint8Array|\d{9}|[\w-]{40}/,
      );
    }
  });

  it('is of no use once it is destroyed', () => {
    const key = readPrivate(encoded.privateKey);
    expect(key.isDestroyed()).toBe(false);
    key.destroy();
    key.destroy();
    expect([key.isDestroyed(), String(key)]).toEqual([true, String(privateKey)]);
    const getter = ['getS', 'getScalar', 'getBytes', 'getPrivateExponent'].find((name) => name in key)!;
    const uses = [
      () => key.getEncoded(),
      () => Reflect.get(key, getter).call(key),
      () => factory.getKeySpec(key, JWKKeySpec),
    ];
    for (const use of uses) expect(use).toThrow(refusal('IllegalStateError', /destroyed/));
  });

  it('is refused with a byte missing or added', () => {
    for (const change of [
      (bytes: Uint8Array) => bytes.subarray(0, -1),
      (bytes: Uint8Array) => Uint8Array.of(...bytes, 0),
    ]) {
      expect(() => factory.generatePublic(new X509EncodedKeySpec(change(encoded.publicKey)))).toThrow(
        badSpec(/malformed DER/),
      );
      expect(() => factory.generatePrivate(new PKCS8EncodedKeySpec(change(encoded.privateKey)))).toThrow(
        badSpec(/malformed DER/),
      );
    }
  });
});

describe('a JWK', () => {
  const jwkOf = (key: spi.Key) => KeyFactory.getInstance(key.getAlgorithm()).getKeySpec(key, JWKKeySpec).getJWK();
  const read = (jwk: JsonWebKey) =>
    KeyFactory.getInstance(new JWKKeySpec(jwk).getAlgorithm()).generatePrivate(new JWKKeySpec(jwk));

  it.each(['EC', 'Ed25519'])(
    'of an %s key is refused with a member that is missing, long, malformed or of another key',
    (name) => {
      const [jwk, other] = [1, 2].map(() => jwkOf(pairOf(name).privateKey));
      expect(() => read({ ...jwk, d: undefined })).toThrow(badSpec(/no "d"/));
      expect(() => read({ ...jwk, d: `AQEB${jwk.d}` })).toThrow(badSpec(/bytes/));
      expect(() => read({ ...jwk, d: `=${jwk.d}` })).toThrow(badSpec(/base64url/));
      expect(() => read({ ...jwk, d: 'A'.repeat(100_000) })).toThrow(badSpec(/too long/));
      expect(() => read({ ...jwk, d: other.d })).toThrow(badSpec(/does not belong/));
      expect(() => read({ ...jwk, kty: 'oct' })).toThrow(badSpec());
    },
  );

  it('is not written for a curve that JOSE has no name for', () => {
    expect(() => jwkOf(ecPair(withAnotherGenerator()).publicKey)).toThrow(
      badSpec(/no name for P-256 with another generator/),
    );
  });

  it('has the base64url that Node has', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 100, size: 'max' }), (bytes) => {
        const text = Buffer.from(bytes).toString('base64url');
        expect([toBase64Url(bytes), fromBase64Url(text, 'x')]).toEqual([text, bytes]);
      }),
    );
    for (const character of '*@[`{,.:^ é\u0141') expect(() => fromBase64Url(`AAA${character}`, 'x')).toThrow(badSpec());
  });
});

describe('reading a key', () => {
  it('takes the PKCS#8 of RFC 8410 with attributes and a public key, if that is the right one', () => {
    const base64 =
      'MHICAQEwBQYDK2VwBCIEINTuctv5E1hK1bbY8fdp+K06/nwoy/HU++CXqI9EdVhCoB8wHQYKKoZIhvcNAQkJFDEPDA1DdXJkbGUgQ2hhaXJzgSEAGb9ECWmEzf6FQbrBZ9w7lshQhqowtrbLDFw4rXAxZuE=';
    const bytes = Buffer.from(base64, 'base64');
    expect(toHex((readPrivate(bytes) as spi.EdECPrivateKey).getBytes()!)).toMatch(/^d4ee72db/);
    expect(() => readPrivate(flipped(bytes))).toThrow(badSpec(/not on the curve/));
  });

  it.each(['EC', 'X448', 'Ed25519', 'RSA', 'ML-KEM'])(
    'checks the public key that PKCS#8 adds to an %s key',
    (algorithm) => {
      const [own, other] = [pairOf(algorithm), pairOf(algorithm)];
      const withPublicKey = ({ publicKey }: spi.KeyPair) => {
        const fields = new DerReader(own.privateKey.getEncoded()!).contents().with(2, 1);
        const { key } = decodePublicKeyInfo(publicKey.getEncoded());
        return writer.sequence(fields, writer.element(0x81, [Uint8Array.of(0), key]));
      };
      expect(readPrivate(withPublicKey(own)).equals(own.privateKey)).toBe(true);
      expect(() => readPrivate(withPublicKey(other))).toThrow(badSpec(/does not belong/));
    },
  );

  it('takes only the curves of RFC 8037 from an OKP key, and repeats no other name', () => {
    const spec = new JWKKeySpec({
      kty: 'OKP',
      crv: 'ML-KEM-768',
      x: toBase64Url(pairOf('ML-KEM').publicKey.getRawBytes()),
    });
    expect(() => spec.getAlgorithm()).toThrow(badSpec(/^the "crv" of the JWK is not X25519, X448, Ed25519 or Ed448$/));
    expect(() => KeyFactory.getInstance('ML-KEM').generatePublic(spec)).toThrow(badSpec(/"crv"/));
  });

  it('names an algorithm that it does not know by its OID', () => {
    expect(() => readPublic(fromHex('300f300906072a8648ce3e020103020000'))).toThrow(
      refusal('NoSuchAlgorithmError', /1\.2\.840\.10046\.2\.1/),
    );
  });

  it('refuses parameters where RFC 8410 has none, a point off its curve, and an oversized input', () => {
    expect(() => readPublic(fromHex(`302c300706032b656e0400032100${'09'.repeat(32)}`))).toThrow(
      badSpec(/no parameters/),
    );
    expect(() => readPublic(flipped(ecPair().publicKey.getEncoded()))).toThrow(badSpec(/not on/));
    expect(() => new spi.EdECPublicKey(spi.NamedParameterSpec.ED25519, new Uint8Array(32))).toThrow(
      refusal('InvalidKeyError'),
    );
    expect(() => new X509EncodedKeySpec(new Uint8Array(65_537))).toThrow(badSpec(/at most/));
  });

  it('refuses a scalar out of range', () => {
    const curve = spi.ECParameterSpec.named('P-256');
    for (const s of [0n, curve.order])
      expect(() => KeyFactory.getInstance('EC').generatePrivate(new spi.ECPrivateKeySpec(s, curve))).toThrow(
        badSpec(/between/),
      );
  });

  it('does not hold on to the bytes that it was given or gives', () => {
    const original = ecPair(withAnotherGenerator()).privateKey.getEncoded()!;
    const buffer = Buffer.from(original);
    const key = readPrivate(buffer);
    const publicInfo = key.getPublicKey()!.getEncoded();
    for (const bytes of [buffer, key.getEncoded()!, key.getPublicKey()!.getEncoded()]) bytes.fill(0);
    expect([key.getEncoded(), key.getPublicKey()!.getEncoded()]).toEqual([original, publicInfo]);
  });
});

it("uses another provider's key through its encoding", () => {
  const { privateKey, publicKey } = ecPair();
  class ForeignKey extends spi.PrivateKey {
    getAlgorithm = () => 'EC';
    override getFormat = () => 'PKCS#8';
    override getEncoded = () => privateKey.getEncoded();
  }
  const signature = sign('SHA256withECDSA', new ForeignKey(), utf8('hello'));
  expect(verify('SHA256withECDSA', publicKey, utf8('hello'), signature)).toBe(true);
  expect(KeyFactory.getInstance('EC').translateKey(new ForeignKey())).toBeInstanceOf(spi.ECPrivateKey);
  expect(() => KeyFactory.getInstance('RSA').translateKey(new ForeignKey())).toThrow(refusal('InvalidKeyError'));
});

it("destroys its copy of another provider's key with that key", () => {
  const { privateKey, publicKey } = pairOf('ML-KEM');
  class ForeignKey extends spi.PrivateKey {
    getAlgorithm = () => 'ML-KEM';
    override getFormat = () => 'PKCS#8';
    override getEncoded = () => privateKey.getEncoded();
  }
  const key = new ForeignKey();
  const sent = spi.KEM.getInstance('ML-KEM').newEncapsulator(publicKey).encapsulate();
  const decapsulator = spi.KEM.getInstance('ML-KEM').newDecapsulator(key);
  expect(decapsulator.decapsulate(sent.encapsulation()).equals(sent.key())).toBe(true);
  key.destroy();
  expect(() => decapsulator.decapsulate(sent.encapsulation())).toThrow(refusal('IllegalStateError'));
});
