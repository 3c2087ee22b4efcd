import * as node from 'node:crypto';
import { seededRandom, toHex, utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  agree,
  agreeAsync,
  ECGenParameterSpec,
  EdDSAParameterSpec,
  generateKeyPair,
  generateKeyPairAsync,
  KeyPair,
  KeyPairGeneratorSpi,
  NamedParameterSpec,
  PrivateKey,
  Provider,
  ProviderError,
  PublicKey,
  sign,
  signAsync,
  signatureFor,
  SignatureSpi,
  verify,
  verifyAsync,
} from '../src/index.ts';
import { fromKeyObject, toKeyObject } from '../src/node/index.ts';
import { wrapCryptoKeyPair } from '../src/webcrypto/index.ts';
import { flipped, PROVIDERS, refusal, SeededRandom, withAnotherGenerator } from './support.ts';

const message = utf8('a message');
const pairs = new Map();
const pairOf = (kind) => pairs.get(kind) ?? pairs.set(kind, generateKeyPair(kind)).get(kind);
const { RSA_PKCS1_PSS_PADDING: padding } = node.constants;
const badParameter = (detail) => refusal('InvalidAlgorithmParameterError', detail);

describe('generateKeyPair', () => {
  it.each([
    ['P-256', 'ec', { namedCurve: 'prime256v1' }],
    ['BRAINPOOLP256R1', 'ec', { namedCurve: 'brainpoolP256r1' }],
    ['1.3.132.0.34', 'ec', { namedCurve: 'secp384r1' }],
    [new ECGenParameterSpec('secp256k1'), 'ec', { namedCurve: 'secp256k1' }],
    ['ed25519', 'ed25519', {}],
    [NamedParameterSpec.X448, 'x448', {}],
    ['RSA-2048', 'rsa', { modulusLength: 2048, publicExponent: 65537n }],
  ])('makes what OpenSSL takes for a pair of %s', async (kind, type, details) => {
    for (const { publicKey, privateKey } of [generateKeyPair(kind), await generateKeyPairAsync(kind)]) {
      const key = toKeyObject(privateKey);
      expect([key.asymmetricKeyType, key.asymmetricKeyDetails]).toEqual([type, details]);
      expect(node.createPublicKey(key).equals(toKeyObject(publicKey))).toBe(true);
    }
  });

  it('takes a custom curve, and the parameter sets of ML-KEM', () => {
    const curve = withAnotherGenerator();
    expect(generateKeyPair(curve).publicKey.getParams()).toBe(curve);
    expect(String(generateKeyPair('ML-KEM-1024').publicKey.getParams())).toBe('ML-KEM-1024');
  });

  it.each(['secp112r1', 'RSA-1024'])('makes a key of %s only with allowWeak', (kind) => {
    expect(() => generateKeyPair(kind)).toThrow(badParameter(/allowWeak/));
    expect(generateKeyPair(kind, { allowWeak: true })).toBeInstanceOf(KeyPair);
  });

  it('refuses what it cannot make, and options that would go unheeded', async () => {
    expect(() => generateKeyPair('P-257')).toThrow(badParameter(/P-257/));
    expect(() => generateKeyPair('RSA-99999999')).toThrow(badParameter(/RSA size/));
    for (const kind of [undefined, null, 256, {}]) {
      await expect(generateKeyPairAsync(kind)).rejects.toThrow(refusal('IllegalArgumentError', /what kind of key/));
    }
    for (const options of [{ namedCurve: 'P-384' }, { curve: 'P-384' }, { seed: message }, 'P-384']) {
      expect(() => generateKeyPair('EC', options)).toThrow(refusal('IllegalArgumentError'));
    }
    for (const options of [{ params: new ECGenParameterSpec('P-384') }, { random: new SeededRandom('ignored') }]) {
      expect(() => generateKeyPair('EC', options)).toThrow(refusal('IllegalArgumentError', /first argument/));
    }
    expect(String(generateKeyPair('P-384', { random: undefined }).publicKey.getParams())).toBe('P-384');
    expect(() => generateKeyPair('P-256', { provider: 'Nobody' })).toThrow(refusal('NoSuchProviderError'));
  });
});

describe.each([
  ['P-256', undefined, 'sha256', {}],
  ['P-521', undefined, 'sha256', {}],
  ['brainpoolP384r1', { hash: 'sha384', format: 'p1363' }, 'sha384', { dsaEncoding: 'ieee-p1363' }],
  ['secp256k1', { hash: 'SHA3-256', format: 'der' }, 'sha3-256', {}],
  ['Ed25519', undefined, null, {}],
  ['Ed448', undefined, null, {}],
  ['RSA-2048', undefined, 'sha256', {}],
  ['RSA-2048', { pss: true }, 'sha256', { padding, saltLength: 32 }],
  ['RSA-2048', { pss: true, hash: 'SHA-512', saltLength: 'longest' }, 'sha512', { padding, saltLength: 190 }],
])('a signature of %s with the options %j', (kind, options, hash, settings) => {
  const { publicKey, privateKey } = pairOf(kind);
  const theirs = { key: toKeyObject(privateKey), ...settings };
  const good = node.sign(hash, message, theirs);

  it.each(PROVIDERS)('goes both ways between %s and node:crypto', async (provider) => {
    const chosen = { ...options, provider };
    for (const signature of [sign(privateKey, message, options), await signAsync(privateKey, message, chosen)]) {
      expect(node.verify(hash, message, theirs, signature)).toBe(true);
    }
    expect(verify(publicKey, message, good, options)).toBe(true);
    expect(await verifyAsync(publicKey, message, good, chosen)).toBe(true);
  });

  it.each(PROVIDERS)('is false in %s, and no error, when it is wrong or malformed', async (provider) => {
    const chosen = { ...options, provider };
    const random = seededRandom(kind);
    const filled = [0, 255].map((byte) => new Uint8Array(good.length).fill(byte));
    const changed = [0, 1, 3, good.length - 1].map((index) => flipped(good, index));
    const sized = [good.subarray(1), good.subarray(0, -1), Buffer.concat([good, Buffer.of(0)])];
    for (const bad of [...filled, ...changed, ...sized, ...[0, 1, good.length, 100_000].map((size) => random(size))]) {
      expect(verify(publicKey, message, bad, chosen)).toBe(false);
      expect(await verifyAsync(publicKey, message, bad, chosen)).toBe(false);
    }
    expect(verify(publicKey, flipped(message), good, chosen)).toBe(false);
  });
});

describe('sign and verify', () => {
  it('accept the longest PSS salt too, unless a length is given', async () => {
    const { publicKey, privateKey } = pairOf('RSA-2048');
    const signature = node.sign('sha256', message, { key: toKeyObject(privateKey), padding });
    expect(verify(publicKey, message, signature, { pss: true })).toBe(true);
    expect(verify(publicKey, message, signature, { pss: true, saltLength: 32 })).toBe(false);
    expect(verify(publicKey, message, signature)).toBe(false);

    const reused = message.slice();
    const verdict = verifyAsync(publicKey, reused, signature, { pss: true });
    reused.fill(0);
    expect(await verdict).toBe(true);
  });

  it('follow the parameters of a key that is for PSS alone', () => {
    const restriction = { hashAlgorithm: 'sha384', mgf1HashAlgorithm: 'sha256', saltLength: 20 };
    const theirs = node.generateKeyPairSync('rsa-pss', { modulusLength: 1025, ...restriction });
    const [publicKey, privateKey] = [theirs.publicKey, theirs.privateKey].map((key) => fromKeyObject(key));
    expect(node.verify('sha384', message, theirs.publicKey, sign(privateKey, message))).toBe(true);
    expect(verify(publicKey, message, node.sign('sha384', message, theirs.privateKey))).toBe(true);
    expect(() => sign(privateKey, message, { hash: 'SHA-256' })).toThrow(refusal('InvalidKeyError', /restricted/));
  });

  it('bind an EdDSA context', () => {
    const { publicKey, privateKey } = pairOf('Ed448');
    const params = new EdDSAParameterSpec(false, utf8('context'));
    const signature = sign(privateKey, message, { params });
    expect([verify(publicKey, message, signature, { params }), verify(publicKey, message, signature)]).toEqual([
      true,
      false,
    ]);
  });

  it("draw on the caller's random source", () => {
    const signWith = (seed) => sign(pairOf('P-256').privateKey, message, { random: new SeededRandom(seed) });
    expect(signWith('one')).toEqual(signWith('one'));
    expect(signWith('one')).not.toEqual(signWith('two'));
  });

  it('share their scheme with signatureFor, which takes a message in pieces', () => {
    const { publicKey, privateKey } = pairOf('P-256');
    const signer = signatureFor(privateKey, { hash: 'SHA-384' });
    signer.initSign(privateKey);
    for (const byte of message) signer.update(byte);
    expect(verify(publicKey, message, signer.sign(), { hash: 'SHA-384' })).toBe(true);
  });

  it('say to encode a string, and to read a key', async () => {
    const { publicKey, privateKey } = pairOf('P-256');
    const encodeIt = refusal('IllegalArgumentError', /not a string: encode text with new TextEncoder/);
    expect(() => sign(privateKey, 'hello')).toThrow(encodeIt);
    expect(() => verify(publicKey, 'hello', message)).toThrow(encodeIt);
    expect(() => verify(publicKey, message, '3006020101020101')).toThrow(encodeIt);
    await expect(signAsync(privateKey, 'hello')).rejects.toThrow(encodeIt);
    await expect(verifyAsync(publicKey, message, 'AAAA')).rejects.toThrow(encodeIt);
    expect(() => sign(privateKey, 7)).toThrow(refusal('IllegalArgumentError', /Uint8Array/));
    expect(() => sign('-----BEGIN', message)).toThrow(refusal('InvalidKeyError', /readPrivateKey/));
    expect(() => agree(privateKey, toKeyObject(publicKey))).toThrow(refusal('InvalidKeyError', /readPublicKey/));
  });

  it('refuse a key of the wrong kind, or one that was destroyed', () => {
    const { publicKey, privateKey } = generateKeyPair('P-256');
    expect(() => sign(publicKey, message)).toThrow(refusal('InvalidKeyError', /private key is needed/));
    expect(() => verify(privateKey, message, message)).toThrow(refusal('InvalidKeyError', /public key is needed/));
    for (const kind of ['X25519', 'ML-KEM-768']) {
      expect(() => verify(pairOf(kind).publicKey, message, message)).toThrow(
        refusal('InvalidKeyError', /not for signatures/),
      );
    }
    privateKey.destroy();
    expect(() => sign(privateKey, message)).toThrow(refusal('IllegalStateError'));
  });

  it.each([
    ['P-256', { hash: 'MD5' }, /not a hash function for signatures/],
    ['P-256', { hash: 'NONE' }, /not a hash function for signatures/],
    ['P-256', { format: 'raw' }, /'der' or 'p1363'/],
    ['P-256', { pss: true }, /needs an RSA key/],
    ['P-256', { params: {} }, /params is not for/],
    ['RSA-2048', { pss: 'yes' }, /true or false/],
    ['RSA-2048', { format: 'der' }, /needs an EC key/],
    ['RSA-2048', { saltLength: 32 }, /RSASSA-PSS alone/],
    ['Ed25519', { hash: 'SHA-512' }, /its own hash function/],
  ])('refuse for %s the options %j', (kind, options, detail) => {
    expect(() => sign(pairOf(kind).privateKey, message, options)).toThrow(badParameter(detail));
    expect(() => verify(pairOf(kind).publicKey, message, message, options)).toThrow(badParameter(detail));
  });

  it('refuse a misspelt option', () => {
    expect(() => sign(pairOf('P-256').privateKey, message, { digest: 'SHA-384' })).toThrow(/no option "digest"/);
  });
});

describe('agree', () => {
  it.each(['P-256', 'brainpoolP512r1', 'X25519', 'X448'])('gives the secret of node:crypto on %s', async (kind) => {
    const [{ privateKey }, { publicKey }] = [generateKeyPair(kind), generateKeyPair(kind)];
    const secret = toHex(
      node.diffieHellman({ privateKey: toKeyObject(privateKey), publicKey: toKeyObject(publicKey) }),
    );
    expect(toHex(agree(privateKey, publicKey))).toBe(secret);
    expect(toHex(await agreeAsync(privateKey, publicKey, { provider: 'Node' }))).toBe(secret);
  });

  it('refuses a key that cannot agree, and a peer on another curve', async () => {
    const between = (own, peer) => agreeAsync(pairOf(own).privateKey, pairOf(peer).publicKey);
    await expect(between('Ed25519', 'Ed25519')).rejects.toThrow(refusal('InvalidKeyError', /cannot agree/));
    await expect(between('P-256', 'secp256k1')).rejects.toThrow(refusal('InvalidKeyError', /secp256k1/));
    await expect(between('X25519', 'P-256')).rejects.toThrow(refusal('InvalidKeyError'));
  });
});

describe('a CryptoKey that cannot be extracted', () => {
  const rsa = { modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1) };
  const wrapped = async (algorithm, usage) =>
    wrapCryptoKeyPair(await crypto.subtle.generateKey(algorithm, false, [usage]));

  it.each([
    [{ name: 'ECDSA', namedCurve: 'P-384' }, undefined],
    [{ name: 'Ed25519' }, undefined],
    [{ name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256', ...rsa }, undefined],
    [
      { name: 'RSA-PSS', hash: 'SHA-384', ...rsa },
      { pss: true, hash: 'SHA-384' },
    ],
  ])('signs through the async twin (%#)', async (algorithm, options) => {
    const { publicKey, privateKey } = await wrapped(algorithm, 'sign');
    expect(verify(publicKey, message, await signAsync(privateKey, message, options), options)).toBe(true);
    expect(() => sign(privateKey, message, options)).toThrow(refusal('AsyncOnlyError', /signAsync/));
  });

  it.each([
    [{ name: 'ECDH', namedCurve: 'P-256' }, 'P-256'],
    [{ name: 'X25519' }, 'X25519'],
  ])('agrees through the async twin (%j)', async (algorithm, kind) => {
    const [own, peer] = [await wrapped(algorithm, 'deriveBits'), pairOf(kind)];
    expect(await agreeAsync(own.privateKey, peer.publicKey)).toEqual(agree(peer.privateKey, own.publicKey));
    expect(() => agree(own.privateKey, peer.publicKey)).toThrow(refusal('AsyncOnlyError', /agreeAsync/));
  });
});

describe("an unregistered provider's own algorithm, named after its keys' parameters", () => {
  const provider = new Provider('Toy');
  const toyKey = (Base) =>
    Object.assign(new Base(), {
      getAlgorithm: () => 'Toy',
      getParams: () => new NamedParameterSpec('Toy-7'),
      getProvider: () => provider,
    });
  const generator = { generateKeyPair: () => new KeyPair(toyKey(PublicKey), toyKey(PrivateKey)) };
  class Mirror extends SignatureSpi {
    engineInitSign() {}
    engineInitVerify() {}
    engineUpdate(data) {
      this.mirrored = data.toReversed();
    }
    engineSign() {
      return this.mirrored;
    }
    engineVerify(signature) {
      if (signature.length === 0) throw new ProviderError('the device is gone');
      return toHex(signature) === toHex(this.mirrored);
    }
  }
  provider.putService({ type: 'Signature', algorithm: 'Toy-7', create: () => new Mirror() });
  provider.putService({
    type: 'KeyPairGenerator',
    algorithm: 'Toy-7',
    create: () => Object.assign(new KeyPairGeneratorSpi(), generator),
  });
  const { publicKey, privateKey } = generateKeyPair('Toy-7', { provider });

  it('signs and verifies', () => {
    expect(sign(privateKey, message)).toEqual(message.toReversed());
    expect(verify(publicKey, message, message.toReversed())).toBe(true);
  });

  it('has its failures reported, and not taken for a bad signature', async () => {
    expect(() => verify(publicKey, message, new Uint8Array())).toThrow(refusal('ProviderError'));
    await expect(verifyAsync(publicKey, message, new Uint8Array())).rejects.toThrow(refusal('ProviderError'));
  });
});
