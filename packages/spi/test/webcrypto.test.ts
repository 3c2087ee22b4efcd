import { utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  Cipher,
  ECPrivateKey,
  KeyAgreement,
  NamedParameterSpec,
  OAEPParameterSpec,
  type PrivateKey,
  PSSParameterSpec,
  Signature,
  XECPrivateKey,
  XECPublicKey,
} from '../src/index.ts';
import { createCrypto, wrapCryptoKey, wrapCryptoKeyPair } from '../src/webcrypto/index.ts';
import { agree, ecPair, pairOf, refusal, verify } from './support.ts';

const message = utf8('signed where the key lives');
const rsa = { modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1), hash: 'SHA-256' };
const generate = (algorithm: object, usage: KeyUsage) =>
  crypto.subtle.generateKey(algorithm as Algorithm, false, [usage]) as Promise<CryptoKeyPair>;
const wrapped = async (algorithm: object, usage: KeyUsage) => wrapCryptoKeyPair(await generate(algorithm, usage));

function signer(algorithm: string, key: PrivateKey, params?: object) {
  const signature = Signature.getInstance(algorithm);
  if (params) signature.setParameter(params);
  signature.initSign(key);
  signature.update(message);
  return signature;
}

describe('a CryptoKey that cannot be extracted', () => {
  it.each([
    ['SHA256withECDSA', { name: 'ECDSA', namedCurve: 'P-256' }, undefined],
    ['SHA512withECDSAinP1363Format', { name: 'ECDSA', namedCurve: 'P-521' }, undefined],
    ['Ed25519', { name: 'Ed25519' }, undefined],
    ['SHA256withRSA', { name: 'RSASSA-PKCS1-v1_5', ...rsa }, undefined],
    ['RSASSA-PSS', { name: 'RSA-PSS', ...rsa }, PSSParameterSpec.forDigest('SHA-256')],
  ])('signs with %s, but only asynchronously', async (algorithm, keyAlgorithm, params) => {
    const { privateKey, publicKey } = await wrapped(keyAlgorithm, 'sign');
    const signature = signer(algorithm, privateKey, params);
    expect(signature.getProvider().getName()).toBe('WebCrypto');
    expect(() => signature.sign()).toThrow(refusal('AsyncOnlyError', /signAsync/));
    expect(verify(algorithm, publicKey, message, await signature.signAsync(), { params, provider: 'Anycurve' })).toBe(
      true,
    );
    expect([privateKey.getEncoded(), privateKey.getFormat(), privateKey.getPublicKey()]).toEqual([
      null,
      null,
      publicKey,
    ]);
  });

  it.each([
    ['ECDH', { name: 'ECDH', namedCurve: 'P-521' }, () => ecPair('P-521'), ECPrivateKey],
    ['XDH', { name: 'X25519' }, () => pairOf('X25519'), XECPrivateKey],
  ])('agrees with %s', async (algorithm, keyAlgorithm, makePeer, Family) => {
    const [own, peer] = [await wrapped(keyAlgorithm, 'deriveBits'), makePeer()];
    expect(own.privateKey).toBeInstanceOf(Family);
    const agreement = KeyAgreement.getInstance(algorithm);
    agreement.init(own.privateKey);
    expect(() => agreement.doPhase(ecPair('P-256').publicKey, true)).toThrow(refusal('InvalidKeyError'));
    agreement.doPhase(peer.publicKey, true);
    expect(() => agreement.generateSecret()).toThrow(refusal('AsyncOnlyError', /generateSecretAsync/));
    await expect(agreement.generateSecretAsync(new Uint8Array(8))).rejects.toThrow(refusal('ShortBufferError'));
    expect((await agreement.generateSecretAsync('Generic')).getEncoded()).toEqual(
      agree(peer.privateKey, own.publicKey),
    );
  });

  it.each(['SHA-1', 'SHA-256'])('decrypts RSA-OAEP with %s, and with no other hash', async (hash) => {
    const pair = await crypto.subtle.generateKey({ name: 'RSA-OAEP', ...rsa, hash }, false, ['encrypt', 'decrypt']);
    const { privateKey, publicKey } = await wrapCryptoKeyPair(pair);
    const label = utf8('a label');
    const cipher = Cipher.getInstance('RSA/ECB/OAEPPadding');
    const decrypt = (ciphertext: Uint8Array, params = OAEPParameterSpec.forDigest(hash, label)) => {
      cipher.init(Cipher.DECRYPT_MODE, privateKey, params);
      return cipher.doFinalAsync(ciphertext);
    };
    const theirs = new Uint8Array(await crypto.subtle.encrypt({ name: 'RSA-OAEP', label }, pair.publicKey, message));
    expect(await decrypt(theirs)).toEqual(message);
    expect(() => cipher.doFinal(theirs)).toThrow(refusal('AsyncOnlyError', /doFinalAsync/));
    cipher.init(Cipher.ENCRYPT_MODE, publicKey, OAEPParameterSpec.forDigest(hash));
    expect(await decrypt(cipher.doFinal(message), OAEPParameterSpec.forDigest(hash))).toEqual(message);

    for (const damaged of [theirs.with(255, theirs[255] ^ 1), theirs.subarray(1), new Uint8Array(256).fill(0xff)]) {
      const error = await decrypt(damaged).catch((thrown) => thrown);
      expect([error.code, error.cause]).toEqual(['BAD_PADDING', undefined]);
    }
    await expect(decrypt(theirs, OAEPParameterSpec.forDigest(hash))).rejects.toThrow(refusal('BadPaddingError'));
    const mask = OAEPParameterSpec.forDigest('SHA-384').getMGFParameters();
    for (const params of [OAEPParameterSpec.forDigest('SHA-384'), new OAEPParameterSpec(hash, 'MGF1', mask)]) {
      expect(() => decrypt(theirs, params)).toThrow(refusal('InvalidAlgorithmParameterError', /forDigest/));
    }
    expect(() => signer('SHA256withRSA', privateKey)).toThrow(refusal('InvalidKeyError', /for RSA-OAEP/));
  });

  it('hides its scalar, and refuses a point of small order', async () => {
    const key = wrapCryptoKey((await generate({ name: 'X25519' }, 'deriveBits')).privateKey) as XECPrivateKey;
    expect(key.getScalar()).toBeUndefined();
    const agreement = KeyAgreement.getInstance('X25519');
    agreement.init(key);
    agreement.doPhase(new XECPublicKey(NamedParameterSpec.X25519, new Uint8Array(32)), true);
    await expect(agreement.generateSecretAsync()).rejects.toThrow(refusal('InvalidKeyError', /small order/));
  });

  it('is used only for what it was made for', async () => {
    const forKeys = (await wrapped({ name: 'ECDH', namedCurve: 'P-256' }, 'deriveKey')).privateKey;
    expect(() => signer('SHA256withECDSA', forKeys)).toThrow(refusal('InvalidKeyError', /for ECDH/));
    expect(() => KeyAgreement.getInstance('ECDH').init(forKeys)).toThrow(refusal('InvalidKeyError', /deriveBits/));
    const { privateKey } = await wrapped({ name: 'RSA-PSS', ...rsa }, 'sign');
    expect(() => signer('RSASSA-PSS', privateKey, PSSParameterSpec.forDigest('SHA-384'))).toThrow(/SHA-256 alone/);
    await expect(signer('RSASSA-PSS', privateKey).signAsync()).rejects.toThrow(refusal('SignatureError'));
    expect(() => Cipher.getInstance('RSA/ECB/OAEPPadding').init(Cipher.DECRYPT_MODE, privateKey)).toThrow(
      refusal('InvalidKeyError', /for RSA-PSS/),
    );
    privateKey.destroy();
    expect(() => signer('RSASSA-PSS', privateKey)).toThrow(refusal('IllegalStateError'));
  });

  it('is not wrapped if it is public, or comes with the wrong public key', async () => {
    const pair = await generate({ name: 'ECDSA', namedCurve: 'P-256' }, 'sign');
    expect(() => wrapCryptoKey(pair.publicKey)).toThrow(refusal('InvalidKeyError', /private/));
    expect(() => wrapCryptoKey(pair.privateKey, ecPair('P-384').publicKey)).toThrow(
      refusal('InvalidKeyError', /P-384/),
    );
    const rsaKey = (await generate({ name: 'RSA-PSS', ...rsa }, 'sign')).privateKey;
    expect(() => wrapCryptoKey(rsaKey)).toThrow(/public key is needed/);
  });

  it("is not wrapped unless it is the platform's", async () => {
    const algorithm = { name: 'ECDSA', namedCurve: 'brainpoolP256r1' };
    const { privateKey } = await createCrypto().subtle.generateKey(algorithm, false, ['sign']);
    expect(() => wrapCryptoKey(privateKey)).toThrow(refusal('InvalidKeyError', /createCrypto/));
    expect(() => wrapCryptoKey({ type: 'private' })).toThrow(refusal('InvalidKeyError'));
  });
});
