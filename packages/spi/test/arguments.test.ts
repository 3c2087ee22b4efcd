// Plain JavaScript can pass anything. Each call below is a good one, and is made again with each argument spoilt.
import { expect, it } from 'vitest';
import * as spi from '../src/index.ts';
import { PaceChip, PacePassword, PaceTerminal, readPaceInfos } from '../src/pace/index.ts';
import { wrapCryptoKey, wrapCryptoKeyPair } from '../src/webcrypto/index.ts';
import { ecPair, pairOf, refusal, sign } from './support.ts';

const WRONG = [undefined, null, true, -1, 1.5, 7n, 'text', [1, 2], {}, () => 1, new Uint16Array(4), new ArrayBuffer(4)];

const bytes = (length: number) => new Uint8Array(length).fill(1);
const [ec, xdh, ed, kem, rsa] = [ecPair(), pairOf('X25519'), pairOf('Ed25519'), pairOf('ML-KEM'), pairOf('RSA')];
const curve = ec.publicKey.getParams();
const secret = new spi.SecretKeySpec(bytes(32), 'AES');
const random = new spi.SecureRandom();
const gcm = new spi.GCMParameterSpec(128, bytes(12));
const pace = ['id-PACE-ECDH-CAM-AES-CBC-CMAC-128', 12, curve, PacePassword.fromCan('1'), random, ec.privateKey];
const wrapped = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);

const toPublic = (algorithm, spec) => spi.KeyFactory.getInstance(algorithm).generatePublic(spec).getEncoded();
const toPrivate = (algorithm, spec) => spi.KeyFactory.getInstance(algorithm).generatePrivate(spec).getEncoded();
const derive = (algorithm, spec) => spi.KDF.getInstance(algorithm).deriveData(spec);

const CALLS: Record<string, [call: (...values) => unknown, ...values: unknown[]]> = {
  getInstance: [(name, provider) => spi.Signature.getInstance(name, provider), 'Ed25519', 'Node'],
  getProviders: [(filter) => spi.Security.getProviders(filter), 'KEM.ML-KEM'],
  putService: [
    (service) => new spi.Provider('P').putService(service),
    { type: 'Mac', algorithm: 'M', create: () => 1 },
  ],
  KeyPairGenerator: [
    (name, params, source) => {
      const generator = spi.KeyPairGenerator.getInstance(name);
      generator.initialize(params, source);
      generator.generateKeyPair();
    },
    'EC',
    curve,
    random,
  ],
  KeyAgreement: [
    (key, params, source, peer, last, output, offset) => {
      const agreement = spi.KeyAgreement.getInstance('ECDH');
      agreement.init(key, params, source);
      agreement.doPhase(peer, last);
      agreement.generateSecret(output, offset);
    },
    ec.privateKey,
    curve,
    random,
    ec.publicKey,
    true,
    bytes(40),
    8,
  ],
  signing: [
    (key, source, params, data, offset, length, output, at, room) => {
      const signature = spi.Signature.getInstance('SHA256withECDSA');
      signature.initSign(key, source);
      signature.setParameter(params);
      signature.update(data, offset, length);
      signature.sign(output, at, room);
    },
    ec.privateKey,
    random,
    curve,
    bytes(4),
    1,
    2,
    bytes(80),
    1,
    79,
  ],
  verifying: [
    (key, prehash, context, signed, offset, length) => {
      const signature = spi.Signature.getInstance('Ed25519');
      signature.initVerify(key);
      signature.setParameter(new spi.EdDSAParameterSpec(prehash, context));
      signature.verify(signed, offset, length);
    },
    ed.publicKey,
    true,
    bytes(1),
    sign('Ed25519', ed.privateKey, bytes(1)),
    0,
    64,
  ],
  Cipher: [
    (mode, key, params, source, aad, size, input, offset, length, output, at) => {
      const cipher = spi.Cipher.getInstance('AES/GCM/NoPadding');
      cipher.init(mode, key, params, source);
      cipher.updateAAD(aad);
      cipher.getOutputSize(size);
      cipher.update(input, offset, length, output, at);
      cipher.doFinal(input, offset, length, output, at);
    },
    1,
    secret,
    gcm,
    random,
    bytes(2),
    3,
    bytes(4),
    1,
    2,
    bytes(40),
    1,
  ],
  Mac: [
    (key, params, output, offset) => {
      const mac = spi.Mac.getInstance('HmacSHA256');
      mac.init(key, params);
      mac.doFinal(output, offset);
    },
    secret,
    null,
    bytes(40),
    1,
  ],
  digest: [
    (output, offset, length) => spi.MessageDigest.getInstance('SHA-256').digest(output, offset, length),
    bytes(40),
    1,
    32,
  ],
  KEM: [
    (key, source, name, own) => {
      const sent = spi.KEM.getInstance('ML-KEM').newEncapsulator(key, source).encapsulate(name);
      spi.KEM.getInstance('ML-KEM').newDecapsulator(own).decapsulate(sent.encapsulation(), name);
    },
    kem.publicKey,
    random,
    'AES',
    kem.privateKey,
  ],
  AlgorithmParameters: [
    (params, options, format, kind) => {
      const parameters = spi.AlgorithmParameters.getInstance('EC');
      parameters.init(params, options);
      parameters.getEncoded(format);
      parameters.getParameterSpec(kind);
    },
    Uint8Array.of(6, 5, 0x2b, 0x81, 4, 0, 0x22),
    {},
    'named',
    spi.ECParameterSpec,
  ],
  getKeySpec: [(key, kind) => spi.KeyFactory.getInstance('EC').getKeySpec(key, kind), ec.privateKey, spi.JWKKeySpec],
  getEncoded: [(options) => [ec.publicKey.getEncoded(options), ec.privateKey.getEncoded(options)], {}],
  X509EncodedKeySpec: [
    (der, options) => toPublic('EC', new spi.X509EncodedKeySpec(der, options)),
    ec.publicKey.getEncoded(),
    {},
  ],
  ECPublicKeySpec: [(w, params) => toPublic('EC', new spi.ECPublicKeySpec(w, params)), ec.publicKey.getW(), curve],
  ECPrivateKeySpec: [(s, params) => toPrivate('EC', new spi.ECPrivateKeySpec(s, params)), 5n, curve],
  XECPublicKeySpec: [
    (params, u) => toPublic('XDH', new spi.XECPublicKeySpec(params, u)),
    xdh.publicKey.getParams(),
    9n,
  ],
  EdECPublicKeySpec: [
    (params, point) => toPublic('EdDSA', new spi.EdECPublicKeySpec(params, point)),
    ed.publicKey.getParams(),
    ed.publicKey.getPoint(),
  ],
  RawPrivateKeySpec: [(params, key) => toPrivate('EC', new spi.RawPrivateKeySpec(params, key)), curve, bytes(32)],
  RSAPrivateKeySpec: [
    (n, d, e) => toPrivate('RSA', new spi.RSAPrivateKeySpec(n, d, e)),
    rsa.publicKey.getModulus(),
    rsa.privateKey.getPrivateExponent(),
    65537n,
  ],
  RSAMultiPrimePrivateCrtKeySpec: [
    (others) => new spi.RSAMultiPrimePrivateCrtKeySpec(1n, 1n, 1n, 1n, 1n, 1n, 1n, 1n, others),
    [],
  ],
  RSAPublicKey: [(n, e, use) => new spi.RSAPublicKey(n, e, use).getEncoded(), rsa.publicKey.getModulus(), 3n, 'RSA'],
  RSAKeyGenParameterSpec: [
    (bits, e, options) =>
      spi.KeyPairGenerator.getInstance('RSA').initialize(new spi.RSAKeyGenParameterSpec(bits, e, options)),
    2048,
    3n,
    {},
  ],
  PSSParameterSpec: [
    (digest, name, mask, salt) => new spi.PSSParameterSpec(digest, name, new spi.MGF1ParameterSpec(mask), salt),
    'SHA-256',
    'MGF1',
    'SHA-256',
    32,
  ],
  SecretKeySpec: [
    (key, offset, length, name) => new spi.SecretKeySpec(key, offset, length, name),
    bytes(4),
    1,
    2,
    'AES',
  ],
  HKDF: [
    (key, info, length) => derive('HKDF-SHA256', spi.HKDFParameterSpec.expandOnly(key, info, length)),
    secret,
    bytes(1),
    8,
  ],
  scrypt: [
    (password, salt, cost, length) => derive('scrypt', new spi.ScryptParameterSpec(password, salt, cost, length)),
    'word',
    bytes(8),
    { N: 2, r: 1, p: 1 },
    8,
  ],
  'the TLS PRF': [
    (key, label, seed, length) =>
      derive('TLS12-PRF-SHA256', new spi.TlsPrfParameterSpec({ secret: key, label, seed, length })),
    secret,
    'label',
    bytes(2),
    8,
  ],
  PaceTerminal: [
    (protocol, parameterId, given, password, source) =>
      new PaceTerminal({ protocol, parameterId, curve: given, password, random: source }).start(),
    ...pace,
  ],
  PaceChip: [
    (protocol, parameterId, given, password, source, staticKey) =>
      new PaceChip({ protocol, parameterId, curve: given, password, random: source, staticKey }),
    ...pace,
  ],
  fromMrz: [(mrz) => PacePassword.fromMrz(mrz), 'T22000129364081251010318'],
  readPaceInfos: [readPaceInfos, Uint8Array.of(0x31, 0)],
  wrapCryptoKey: [wrapCryptoKey, wrapped.privateKey, ec.publicKey],
  wrapCryptoKeyPair: [wrapCryptoKeyPair, wrapped],
};

it.each(Object.keys(CALLS))('%s takes an argument or refuses it with an error of this package', async (name) => {
  const [call, ...values] = CALLS[name];
  await call(...values);
  const untyped: string[] = [];
  for (const index of values.keys()) {
    for (const wrong of WRONG) {
      try {
        await call(...values.with(index, wrong));
      } catch (error) {
        if (!(error instanceof spi.SecurityError)) untyped.push(`argument ${index}, ${String(wrong)}: ${error}`);
      }
    }
  }
  expect(untyped).toEqual([]);
});

it.each([
  ['a missing label', () => new spi.TlsPrfParameterSpec({ secret, seed: bytes(1), length: 1 })],
  [
    'a misspelt sender',
    () => new spi.TlsFinishedParameterSpec({ masterSecret: secret, sender: 'Client', handshakeHash: bytes(32) }),
  ],
  ['a flag given as text', () => new spi.EdDSAParameterSpec('false')],
  [
    'a restriction on a new RSA key',
    () => new spi.RSAKeyGenParameterSpec(2048, 3n, spi.PSSParameterSpec.forDigest('SHA-256')),
  ],
])('does not pass over %s', (_, make) => {
  expect(make).toThrow(refusal('IllegalArgumentError'));
});

it('does not pass over a short tag for ChaCha20-Poly1305', () => {
  const cipher = spi.Cipher.getInstance('ChaCha20-Poly1305');
  expect(() => cipher.init(1, secret, new spi.GCMParameterSpec(96, bytes(12)))).toThrow(
    refusal('InvalidAlgorithmParameterError'),
  );
});

it.each(['update', 'doFinal'])('lets %s write no bytes at an offset past the end', (method) => {
  const cipher = spi.Cipher.getInstance('AES/CTR/NoPadding');
  cipher.init(1, secret);
  expect(cipher[method](bytes(0), 0, 0, bytes(4), 5)).toBe(0);
});

it("takes null for the platform's randomness, as Java does", () => {
  const generator = spi.KeyPairGenerator.getInstance('EC');
  generator.initialize(384, null);
  expect(generator.genKeyPair().publicKey.getParams().name).toBe('P-384');
});
