import {
  createPrivateKey,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  getCurves,
  sign,
  verify,
} from 'node:crypto';
import { describeWith, openssl, program, toHex, utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { ECParameterSpec } from '../../src/index.ts';
import { createCrypto } from '../../src/webcrypto/index.ts';
import { der, failure } from './support.ts';

const { subtle } = createCrypto({ allowWeak: true });
const message = utf8('a message');
const SHA_384 = { name: 'ECDSA', hash: 'SHA-384' };
const ECDSA = { name: 'ECDSA', namedCurve: 'brainpoolP256r1' };
const ECDH = { name: 'ECDH', namedCurve: 'brainpoolP256r1' };
const CURVES = ECParameterSpec.list();

/** OpenSSL takes a key on the SM2 curve for a key of the SM2 schemes. */
const IN_OPENSSL = CURVES.flatMap(({ name, aliases }) => {
  const theirs = [name, ...aliases].find((each) => getCurves().includes(each));
  return theirs === undefined || name === 'SM2' ? [] : [[name, theirs]];
});

describe('createCrypto on the named curves', () => {
  it.each(IN_OPENSSL)('signs, verifies and agrees with OpenSSL on %s', async (namedCurve, theirName) => {
    const theirs = generateKeyPairSync('ec', { namedCurve: theirName });
    const signing = await subtle.generateKey({ name: 'ECDSA', namedCurve }, false, ['sign']);
    const spki = Buffer.from(await subtle.exportKey('spki', signing.publicKey));
    const signature = Buffer.from(await subtle.sign(SHA_384, signing.privateKey, message));
    const key = createPublicKey({ key: spki, format: 'der', type: 'spki' });
    expect(verify('sha384', message, { key, dsaEncoding: 'ieee-p1363' }, signature)).toBe(true);

    const verifier = await subtle.importKey('spki', der(theirs.publicKey), { name: 'ECDSA', namedCurve }, true, [
      'verify',
    ]);
    const theirSignature = sign('sha384', message, { key: theirs.privateKey, dsaEncoding: 'ieee-p1363' });
    expect(await subtle.verify(SHA_384, verifier, theirSignature, message)).toBe(true);
    expect(await subtle.verify(SHA_384, verifier, signature, message)).toBe(false);

    const own = await subtle.generateKey({ name: 'ECDH', namedCurve }, true, ['deriveBits']);
    const peer = await subtle.importKey('spki', der(theirs.publicKey), { name: 'ECDH', namedCurve }, true, []);
    const pkcs8 = Buffer.from(await subtle.exportKey('pkcs8', own.privateKey));
    const privateKey = createPrivateKey({ key: pkcs8, format: 'der', type: 'pkcs8' });
    const secret = await subtle.deriveBits({ name: 'ECDH', public: peer }, own.privateKey, null);
    expect(toHex(new Uint8Array(secret))).toBe(toHex(diffieHellman({ privateKey, publicKey: theirs.publicKey })));
  });

  it.each(CURVES.map(({ name }) => name))('reads each format that it writes on %s', async (namedCurve) => {
    const algorithm = { name: 'ECDSA', namedCurve };
    const pair = await subtle.generateKey(algorithm, true, ['sign', 'verify']);
    const copy = async (format, key) =>
      subtle.importKey(format, await subtle.exportKey(format, key), algorithm, false, key.usages);
    const signers = await Promise.all(['pkcs8', 'jwk'].map((format) => copy(format, pair.privateKey)));
    for (const [index, format] of ['raw', 'spki', 'jwk'].entries()) {
      const signature = await subtle.sign(SHA_384, signers[index % 2], message);
      expect(await subtle.verify(SHA_384, await copy(format, pair.publicKey), signature, message)).toBe(true);
    }
  });

  it('refuses a weak curve unless it is allowed, and says how', async () => {
    const making = createCrypto().subtle.generateKey({ name: 'ECDSA', namedCurve: 'secp112r1' }, false, ['sign']);
    await expect(making).rejects.toMatchObject(failure('NotSupportedError', /allowWeak/));
    expect(() => createCrypto({ alowWeak: true })).toThrow(/alowWeak/);
  });

  it("takes a curve's other names, in their exact spelling", async () => {
    const make = (namedCurve) => subtle.generateKey({ name: 'ECDH', namedCurve }, false, ['deriveBits']);
    for (const names of [
      ['K-256', 'secp256k1'],
      ['BP-384', 'brainpoolP384r1'],
      ['prime256v1', 'P-256'],
    ]) {
      const [one, other] = await Promise.all(names.map(make));
      expect(one.publicKey.algorithm).toEqual({ name: 'ECDH', namedCurve: names[0] });
      const agree = (own, peer) => subtle.deriveBits({ name: 'ECDH', public: peer.publicKey }, own.privateKey, 256);
      expect(Buffer.from(await agree(one, other))).toEqual(Buffer.from(await agree(other, one)));
    }
    await expect(make('brainpoolp256r1')).rejects.toMatchObject(failure('NotSupportedError'));
  });

  it('tells a curve from its twist', async () => {
    const twisted = await subtle.generateKey({ name: 'ECDH', namedCurve: 'brainpoolP256t1' }, true, ['deriveBits']);
    const own = await subtle.generateKey(ECDH, true, ['deriveBits']);
    const importing = subtle.importKey('spki', await subtle.exportKey('spki', twisted.publicKey), ECDH, true, []);
    await expect(importing).rejects.toMatchObject(failure('DataError', /on brainpoolP256t1, not on brainpoolP256r1/));
    const agreeing = subtle.deriveBits({ name: 'ECDH', public: twisted.publicKey }, own.privateKey, 256);
    await expect(agreeing).rejects.toMatchObject(failure('InvalidAccessError', /brainpoolP256t1/));
  });
});

describe('JWKs of createCrypto', () => {
  const privateJwk = async (namedCurve) => {
    const { privateKey } = await subtle.generateKey({ name: 'ECDSA', namedCurve }, true, ['sign']);
    return subtle.exportKey('jwk', privateKey);
  };

  it('are those of node:crypto on secp256k1', async () => {
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'secp256k1' });
    const key = await subtle.importKey('pkcs8', der(privateKey), { name: 'ECDSA', namedCurve: 'secp256k1' }, true, [
      'sign',
    ]);
    expect(await subtle.exportKey('jwk', key)).toEqual({
      ...privateKey.export({ format: 'jwk' }),
      key_ops: ['sign'],
      ext: true,
    });
  });

  it.each([256, 384, 512])('call a Brainpool curve BP-%i, and are read under either name of it', async (bits) => {
    const [crv, name] = [`BP-${bits}`, `brainpoolP${bits}r1`];
    const jwk = await privateJwk(name);
    expect(jwk.crv).toBe(crv);
    for (const namedCurve of [crv, name]) {
      const key = await subtle.importKey('jwk', jwk, { name: 'ECDSA', namedCurve }, true, ['sign']);
      expect(await subtle.exportKey('jwk', key)).toEqual(jwk);
    }
    const twist = { name: 'ECDSA', namedCurve: `brainpoolP${bits}t1` };
    await expect(subtle.importKey('jwk', jwk, twist, true, ['sign'])).rejects.toMatchObject(
      failure('DataError', /crv/),
    );
  });

  it.each([256, 384, 512])('name brainpoolP%ir1 as KeyFactory does, and are read under either name', async (bits) => {
    const names = [`BP-${bits}`, `brainpoolP${bits}r1`];
    const jwk = await privateJwk(names[1]);
    expect(jwk.crv).toBe(names[0]);
    for (const [crv, namedCurve] of [names, [names[0], names[0]], [names[1], names[1]]]) {
      const key = await subtle.importKey('jwk', { ...jwk, crv }, { name: 'ECDSA', namedCurve }, true, ['sign']);
      expect(await subtle.exportKey('jwk', key)).toEqual(jwk);
    }
  });

  it('name a curve that JOSE does not know as WebCrypto does, and are checked like any other', async () => {
    const algorithm = { name: 'ECDSA', namedCurve: 'brainpoolP320r1' };
    const [jwk, other] = [await privateJwk('brainpoolP320r1'), await privateJwk('brainpoolP320r1')];
    expect(jwk.crv).toBe('brainpoolP320r1');
    for (const change of [{ d: other.d }, { y: other.y }, { x: undefined }, { d: '' }, { crv: 'brainpoolP320t1' }]) {
      await expect(subtle.importKey('jwk', { ...jwk, ...change }, algorithm, true, ['sign'])).rejects.toMatchObject(
        failure('DataError'),
      );
    }
  });
});

describe('wrapping a key on a curve of ours', () => {
  const WRAPPINGS = [
    [{ name: 'AES-GCM', length: 256, iv: new Uint8Array(12) }, 'pkcs8'],
    [{ name: 'AES-CTR', length: 128, counter: new Uint8Array(16) }, 'pkcs8'],
    [{ name: 'AES-KW', length: 256 }, 'jwk'],
    [{ name: 'RSA-OAEP', hash: 'SHA-256', modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1) }, 'pkcs8'],
  ] as const;

  it.each(WRAPPINGS)('works under a key of the platform that may only wrap (%#)', async (algorithm, format) => {
    const made = await crypto.subtle.generateKey(algorithm, false, ['wrapKey', 'unwrapKey']);
    const { privateKey, publicKey } = await subtle.generateKey(ECDSA, true, ['sign', 'verify']);
    const wrapped = await subtle.wrapKey(format, privateKey, made.publicKey ?? made, algorithm);
    const copy = await subtle.unwrapKey(format, wrapped, made.privateKey ?? made, algorithm, ECDSA, false, ['sign']);
    expect(await subtle.verify(SHA_384, publicKey, await subtle.sign(SHA_384, copy, message), message)).toBe(true);
    await expect(subtle.wrapKey(format, copy, made.publicKey ?? made, algorithm)).rejects.toMatchObject(
      failure('InvalidAccessError'),
    );
  });

  it('does not quote a private key that was unwrapped in the wrong format', async () => {
    const [algorithm] = WRAPPINGS[0];
    const key = await crypto.subtle.generateKey(algorithm, false, ['encrypt', 'unwrapKey']);
    const wrapped = await crypto.subtle.encrypt(algorithm, key, utf8('{"d": secret}'));
    const error = await subtle
      .unwrapKey('jwk', wrapped, key, algorithm, ECDSA, false, ['sign'])
      .catch((thrown) => thrown);
    expect([error.name, error.message, error.cause]).toEqual(['DataError', 'the unwrapped key is not JSON', undefined]);
  });
});

describeWith([program('openssl')], 'a key with explicit parameters and a compressed point', () => {
  it('is read as its named curve, and written as OpenSSL writes it plainly', async () => {
    const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'brainpoolP256r1' });
    const input = openssl(['ec', '-inform', 'DER', '-param_enc', 'explicit', '-conv_form', 'compressed'], {
      input: der(privateKey),
    });
    const pkcs8 = openssl(['pkcs8', '-topk8', '-nocrypt', '-outform', 'DER'], { input });
    const spki = openssl(['pkey', '-pubout', '-outform', 'DER'], { input });
    for (const [format, odd, plain, usage] of [
      ['pkcs8', pkcs8, privateKey, 'sign'],
      ['spki', spki, publicKey, 'verify'],
    ]) {
      expect(odd).not.toEqual(der(plain));
      const key = await subtle.importKey(format, odd, ECDSA, true, [usage]);
      expect(Buffer.from(await subtle.exportKey(format, key))).toEqual(der(plain));
    }
  });
});
