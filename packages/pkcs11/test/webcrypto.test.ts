import { createPublicKey, diffieHellman, generateKeyPairSync, verify, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ECGenParameterSpec, type PublicKey } from '@anycurve/spi';
import { createCrypto, toCryptoKey } from '@anycurve/spi/webcrypto';
import { describeWith, openssl, program, utf8 } from '@anycurve/testing';
import * as xmldom from '@xmldom/xmldom';
import * as asn1js from 'asn1js';
import * as jose from 'jose';
import * as pkijs from 'pkijs';
import { expect, it, vi } from 'vitest';
import { setNodeDependencies } from 'xml-core';
import * as xmldsig from 'xmldsigjs';
import xpath from 'xpath';
import { generate, opened, SOFTHSM, softHsm } from './tokens.ts';

const platform = crypto.subtle;
const { subtle } = createCrypto();
const message = utf8('a message');
const keyObjectOf = (key: PublicKey) =>
  createPublicKey({ key: Buffer.from(key.getEncoded()), format: 'der', type: 'spki' });

/** Does the work with `createCrypto()` as the global `crypto`, which is the only one that jose uses. */
async function withGlobalCrypto<Result>(work: () => Promise<Result>): Promise<Result> {
  vi.stubGlobal('crypto', createCrypto());
  return work().finally(() => vi.unstubAllGlobals());
}

describeWith([...SOFTHSM, program('openssl')], 'a key in SoftHSM as a CryptoKey', () => {
  const token = softHsm();
  const provider = opened(token);
  const pairs = new Map();

  /** A pair whose private key cannot leave the token. */
  function pairOf(kind: string) {
    if (!pairs.has(kind)) {
      const isCurve = /^(P-|brainpool)/.test(kind);
      pairs.set(
        kind,
        isCurve
          ? generate(provider(), 'EC', new ECGenParameterSpec(kind))
          : generate(provider(), kind, kind === 'RSA' ? 2048 : undefined),
      );
    }
    expect(pairs.get(kind).privateKey.getEncoded()).toBeNull();
    return pairs.get(kind);
  }

  it.each([
    ['ES256', 'P-256', 'ECDSA'],
    ['ES512', 'P-521', 'ECDSA'],
    ['RS256', 'RSA', { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }],
    ['PS384', 'RSA', { name: 'RSA-PSS', hash: 'SHA-384' }],
    ['EdDSA', 'Ed25519', 'Ed25519'],
  ])('signs a JWT for jose with %s, which the platform alone verifies', async (alg, kind, algorithm) => {
    const { privateKey, publicKey } = pairOf(kind);
    const jwt = new jose.SignJWT({ sub: 'alice' }).setProtectedHeader({ alg });
    const signed = await withGlobalCrypto(() => jwt.sign(toCryptoKey(privateKey, algorithm, ['sign'])));
    expect((await jose.jwtVerify(signed, keyObjectOf(publicKey))).payload).toEqual({ sub: 'alice' });
  });

  it('is refused by jose on a curve that it does not name, or without the global', async () => {
    const jwt = new jose.SignJWT({}).setProtectedHeader({ alg: 'ES256' });
    const signWith = (kind) => jwt.sign(toCryptoKey(pairOf(kind).privateKey, 'ECDSA', ['sign']));
    await expect(withGlobalCrypto(() => signWith('brainpoolP256r1'))).rejects.toThrow(/namedCurve must be P-256/);
    await expect(signWith('P-256')).rejects.toThrow();
  });

  it.each([
    ['ECDH-ES', 'P-384', 'ECDH', 'deriveBits'],
    ['ECDH-ES+A256KW', 'X25519', 'X25519', 'deriveBits'],
  ])('opens a JWE for jose with %s', async (alg, kind, algorithm, usage) => {
    const { privateKey, publicKey } = pairOf(kind);
    const jwe = await new jose.CompactEncrypt(message)
      .setProtectedHeader({ alg, enc: 'A256GCM' })
      .encrypt(keyObjectOf(publicKey));
    const { plaintext } = await withGlobalCrypto(() =>
      jose.compactDecrypt(jwe, toCryptoKey(privateKey, algorithm, [usage])),
    );
    expect(plaintext).toEqual(message);
  });

  it.each([
    ['brainpoolP384r1', 'ECDSA'],
    ['RSA', { name: 'RSA-PSS', hash: 'SHA-256' }],
  ])('signs a certificate and a CMS message for PKI.js with %s, which OpenSSL verifies', async (kind, algorithm) => {
    const engine = new pkijs.CryptoEngine({ crypto: createCrypto() });
    const { privateKey, publicKey } = pairOf(kind);
    const key = toCryptoKey(privateKey, algorithm, ['sign']);
    const name = new pkijs.RelativeDistinguishedNames({
      typesAndValues: [
        new pkijs.AttributeTypeAndValue({ type: '2.5.4.3', value: new asn1js.Utf8String({ value: 'token' }) }),
      ],
    });
    const serialNumber = new asn1js.Integer({ value: 1 });
    const certificate = new pkijs.Certificate({ serialNumber, issuer: name, subject: name });
    certificate.notBefore.value = new Date(Date.now() - 60_000);
    certificate.notAfter.value = new Date(Date.now() + 3_600_000);
    certificate.subjectPublicKeyInfo = pkijs.PublicKeyInfo.fromBER(publicKey.getEncoded());
    await certificate.sign(key, 'SHA-256', engine);

    const signedData = new pkijs.SignedData({
      version: 1,
      encapContentInfo: new pkijs.EncapsulatedContentInfo({
        eContentType: pkijs.ContentInfo.DATA,
        eContent: new asn1js.OctetString({ valueHex: message }),
      }),
      signerInfos: [
        new pkijs.SignerInfo({ version: 1, sid: new pkijs.IssuerAndSerialNumber({ issuer: name, serialNumber }) }),
      ],
      certificates: [certificate],
    });
    await signedData.sign(key, 0, 'SHA-256', undefined, engine);
    const cms = new pkijs.ContentInfo({
      contentType: pkijs.ContentInfo.SIGNED_DATA,
      content: signedData.toSchema(true),
    });

    const root = join(token.folder, 'root.pem');
    writeFileSync(root, new X509Certificate(Buffer.from(certificate.toSchema().toBER())).toString());
    const input = Buffer.from(cms.toSchema().toBER());
    expect(openssl(['cms', '-verify', '-inform', 'DER', '-check_ss_sig', '-CAfile', root], { input }).toString()).toBe(
      'a message',
    );
  });

  it.each([
    ['P-384', { name: 'ECDSA', hash: 'SHA-256' }],
    ['RSA', { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }],
  ])('signs XML for xmldsigjs with %s', async (kind, algorithm) => {
    setNodeDependencies({ ...xmldom, xpath });
    xmldsig.Application.setEngine('Anycurve', createCrypto());
    const { privateKey, publicKey } = pairOf(kind);
    const signer = new xmldsig.SignedXml();
    const keyValue = toCryptoKey(publicKey, algorithm, ['verify']);
    const references = [{ hash: 'SHA-256', transforms: ['enveloped', 'exc-c14n'] }];
    await signer.Sign(algorithm, toCryptoKey(privateKey, algorithm, ['sign']), xmldsig.Parse('<order>7</order>'), {
      keyValue,
      references,
    });

    const verifies = (text: string) => {
      const document = xmldsig.Parse(text);
      const verifier = new xmldsig.SignedXml(document);
      verifier.LoadXml(document.getElementsByTagNameNS('http://www.w3.org/2000/09/xmldsig#', 'Signature')[0]);
      return verifier.Verify();
    };
    expect(await verifies(signer.toString())).toBe(true);
    await expect(verifies(signer.toString().replace('>7<', '>8<'))).rejects.toThrow(/digest/i);

    // OpenSSL checks the value too, over SignedInfo in its canonical form.
    const signedInfo = utf8(signer.TransformSignedInfo(xmldsig.Parse(signer.toString()).documentElement));
    const key = { key: keyObjectOf(publicKey), dsaEncoding: 'ieee-p1363' } as const;
    expect(verify('sha256', signedInfo, key, signer.Signature!)).toBe(true);
  });

  it('signs with Ed448', async () => {
    const { privateKey, publicKey } = pairOf('Ed448');
    const signature = await subtle.sign('Ed448', toCryptoKey(privateKey, 'Ed448', ['sign']), message);
    expect(verify(null, message, keyObjectOf(publicKey), Buffer.from(signature))).toBe(true);
  });

  it.each([
    ['P-256', { name: 'ECDH', namedCurve: 'P-256' }, 'ec'],
    ['brainpoolP256r1', { name: 'ECDH', namedCurve: 'brainpoolP256r1' }, 'ec'],
    ['X448', { name: 'X448' }, 'x448'],
  ])('derives a key on %s with a peer whose key is not extractable', async (kind, algorithm, type) => {
    const { privateKey, publicKey } = pairOf(kind);
    const theirs = generateKeyPairSync(type, algorithm);
    const peer = await subtle.importKey(
      'spki',
      theirs.publicKey.export({ format: 'der', type: 'spki' }),
      algorithm,
      false,
      [],
    );
    const own = toCryptoKey(privateKey, algorithm, ['deriveKey']);
    const derived = await subtle.deriveKey(
      { ...algorithm, public: peer },
      own,
      { name: 'AES-GCM', length: 128 },
      true,
      ['encrypt'],
    );
    const secret = diffieHellman({ privateKey: theirs.privateKey, publicKey: keyObjectOf(publicKey) });
    expect(Buffer.from(await platform.exportKey('raw', derived))).toEqual(secret.subarray(0, 16));
  });

  it('cannot be made extractable', () => {
    const making = () => toCryptoKey(pairOf('P-256').privateKey, 'ECDSA', ['sign'], { extractable: true });
    expect(making).toThrow(expect.objectContaining({ name: 'InvalidAccessError' }));
  });
});
