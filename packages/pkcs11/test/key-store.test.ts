import { createPrivateKey, verify } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SecretScalar } from '@anycurve/curves';
import {
  ECParameterSpec,
  IllegalArgumentError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  KeyAgreement,
  type KeyPair,
  SecurityError,
  Signature,
} from '@anycurve/spi';
import { describeWith, openssl, program, run, utf8 } from '@anycurve/testing';
import { caExtensions, Certificate, createCertificate, readPrivateKey, toPem } from '@anycurve/x509';
import { expect, it } from 'vitest';
import { CKR } from '../src/cryptoki/return-values.ts';
import {
  generateKey,
  listTokens,
  openCertificates,
  openKey,
  openPublicKey,
  openToken,
  TokenKeyParameterSpec,
} from '../src/index.ts';
import { objectOf } from '../src/keys/token-object.ts';
import {
  closing,
  failureOf,
  generate,
  intercept,
  NSS,
  nss,
  pkcs11Tool,
  signer,
  SOFTHSM,
  softHsm,
  TOKENS,
} from './tokens.ts';

const DAY = 86_400_000;
const subjects = (chain?: readonly Certificate[]) => chain?.map(({ subject }) => String(subject));

function certify(name: string, pair: KeyPair, issuer?: { pair: KeyPair; certificate: Certificate }, days = 1) {
  const certificate = createCertificate({
    subject: `CN=${name}`,
    publicKey: pair.publicKey,
    signingKey: (issuer?.pair ?? pair).privateKey,
    issuer: issuer?.certificate,
    notAfter: new Date(Date.now() + days * DAY),
    extensions: caExtensions(),
  });
  return { pair, certificate };
}

for (const { name, needs, make } of TOKENS) {
  describeWith(needs, `the key store of ${name}`, () => {
    const token = make();
    const open = async () => closing(await openToken(token.uri()));
    const root = certify('Root', generate(undefined, 'EC'));
    const middle = certify('Middle', generate(undefined, 'EC'), root);
    const labelled = async (label: string) => (await listTokens(token.uri(`object=${label}`)))[0].objects;

    it.each([
      ['EC', 521, 'SHA256withECDSA', 'EC P-521'],
      ['RSA', 2048, 'SHA256withRSA', 'RSA 2048'],
    ])('takes an %s key and its chain from memory for good', async (label, size, algorithm, description) => {
      const { pair, certificate } = certify(label, generate(undefined, label, size), middle);
      const first = await openToken(token.uri());
      first.keyStore.setKeyEntry(label, pair.privateKey, [certificate, middle.certificate, root.certificate]);
      first.close();

      // Neither needs the PIN.
      expect(subjects(await openCertificates(token.uri(`object=${label}`, '')))).toEqual([
        `CN=${label}`,
        'CN=Middle',
        'CN=Root',
      ]);
      expect((await openPublicKey(token.uri(`object=${label};type=cert`, ''))).equals(pair.publicKey)).toBe(true);
      const [{ loggedIn, objects }] = await listTokens(token.uri('', ''));
      expect([loggedIn, objects.some(({ type }) => type === 'private')]).toEqual([false, false]);

      const { keyStore } = await open();
      const key = keyStore.getKey(label)!;
      expect(key.getEncoded()).toBeNull();
      expect(verify('sha256', utf8('text'), toPem(pair.publicKey), signer(algorithm, key, utf8('text')).sign())).toBe(
        true,
      );
      key.destroy();
      expect(keyStore.getKey(label)!.getPublicKey()!.equals(pair.publicKey)).toBe(true);
      expect(subjects(keyStore.getCertificateChain(label))).toHaveLength(3);
      expect([
        keyStore.isKeyEntry(label),
        keyStore.isCertificateEntry(label),
        keyStore.isCertificateEntry('CN=Root'),
      ]).toEqual([true, false, true]);
      expect(await labelled(label)).toMatchObject([
        { type: 'private', algorithm: description, sensitive: true, extractable: false },
        { type: 'public', algorithm: description },
        { type: 'cert', subject: `CN=${label}` },
      ]);

      expect([keyStore.deleteEntry(label), keyStore.deleteEntry(label)]).toEqual([true, false]);
      expect(await labelled(label)).toEqual([]);
      expect(keyStore.aliases()).toEqual(['CN=Middle', 'CN=Root']);
    });

    it('refuses an RSA key of three primes, for which PKCS#11 has no room, and stores nothing', async () => {
      const key = readPrivateKey(openssl(['genrsa', '-primes', '3', '2048']));
      const { keyStore } = await open();
      const error = await failureOf(() => keyStore.setKeyEntry('three', key, []));
      expect(error).toBeInstanceOf(InvalidKeyError);
      expect(error.message).toContain('more than two primes');
      expect(await labelled('three')).toEqual([]);
    });

    it('answers a key from another layer with a typed error', async () => {
      const provider = await open();
      const pem = toPem(root.pair.privateKey);
      const { privateKey } = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, true, ['sign']);
      const curve = ECParameterSpec.named('P-256');
      for (const key of [
        SecretScalar.random(curve),
        curve.basePoint,
        createPrivateKey(pem),
        privateKey,
        pem,
      ] as never[]) {
        expect(() => provider.keyStore.setKeyEntry('odd', key, [])).toThrow(IllegalArgumentError);
        expect(() => Signature.getInstance('SHA256withECDSA', provider).initSign(key)).toThrow(InvalidKeyError);
        expect(() => Signature.getInstance('SHA256withECDSA', provider).initVerify(key)).toThrow(InvalidKeyError);
        expect(() => KeyAgreement.getInstance('ECDH', provider).init(key)).toThrow(InvalidKeyError);
        await expect(generateKey(token.uri('object=odd'), key)).rejects.toThrow(InvalidAlgorithmParameterError);
        if (key !== pem) await expect(openKey(key)).rejects.toThrow(SecurityError);
      }
    });

    it("replaces a key's certificate, but never a key", async () => {
      const provider = await open();
      const { keyStore } = provider;
      const pair = generate(
        provider,
        'EC',
        new TokenKeyParameterSpec(ECParameterSpec.named('P-256'), { label: 'server', id: Uint8Array.of(1) }),
      );
      const [older, newer] = [9, 2].map((days) => certify('server', pair, root, days).certificate);
      for (const certificate of [older, newer, newer])
        keyStore.setKeyEntry('server', keyStore.getKey('server')!, [certificate]);
      expect(keyStore.getCertificate('server')!.equals(newer)).toBe(true);
      expect(await labelled('server')).toHaveLength(3);

      expect((await failureOf(() => keyStore.setKeyEntry('server', pair.privateKey, [root.certificate]))).code).toBe(
        'KEY_MISMATCH',
      );
      expect((await failureOf(() => keyStore.setKeyEntry('server', root.pair.privateKey, []))).code).toBe(
        'OBJECT_EXISTS',
      );
      expect((await failureOf(() => keyStore.setCertificateEntry('server', root.certificate))).code).toBe(
        'OBJECT_EXISTS',
      );
      const sameId = new TokenKeyParameterSpec(ECParameterSpec.named('P-256'), {
        label: 'other',
        id: Uint8Array.of(1),
      });
      expect((await failureOf(() => generate(provider, 'EC', sameId))).code).toBe('OBJECT_EXISTS');
      expect(() => keyStore.setKeyEntry('copy', pair.privateKey, [])).toThrow(/cannot be copied/);
      expect(closing(await openKey(token.uri('id=%01'))).publicKey!.equals(pair.publicKey)).toBe(true);
    });

    it('takes back a key whose certificate does not fit on the token', async () => {
      const { keyStore } = await open();
      const { pair, certificate } = certify('half', generate(undefined, 'EC'));
      let created = 0;
      intercept(([call], real) => (call === 'C_CreateObject' && ++created === 3 ? CKR.DEVICE_MEMORY : real()));
      expect(() => keyStore.setKeyEntry('half', pair.privateKey, [certificate])).toThrow(/token is full/);
      expect(await labelled('half')).toEqual([]);
    });

    it('keeps the certificate of a key that the token will not delete', async () => {
      const { keyStore } = await open();
      const { pair, certificate } = certify('Fixed', generate(undefined, 'EC'));
      const { handle } = objectOf(keyStore.setKeyEntry('fixed', pair.privateKey, [certificate]).getKey('fixed'))!;
      let isFixed = true;
      intercept(([name, , object], real) =>
        isFixed && name === 'C_DestroyObject' && object === handle ? CKR.ACTION_PROHIBITED : real(),
      );
      expect(() => keyStore.deleteEntry('fixed')).toThrow(/CKR_ACTION_PROHIBITED/);
      expect(subjects(keyStore.getCertificateChain('fixed'))).toEqual(['CN=Fixed']);
      isFixed = false;
      keyStore.deleteEntry('fixed');
      expect(await labelled('fixed')).toEqual([]);
    });

    it('finds a label in either Unicode form, and lists it in ASCII', async () => {
      const { keyStore } = await open();
      const { certificate } = certify('accent', generate(undefined, 'EC'));
      keyStore.setCertificateEntry('cle\u0301; 1', certificate);
      expect(keyStore.getCertificate('clé; 1')!.equals(certificate)).toBe(true);
      const [{ uri }] = await labelled('cl%C3%A9%3B%201');
      expect(uri).toMatch(/;object=cle%CC%81%3B%201;type=cert$/);
      expect([keyStore.getKey('clé; 1'), keyStore.getCertificate('none')]).toEqual([undefined, undefined]);
    });
  });
}

describeWith([...SOFTHSM, program('pkcs11-tool')], 'objects that pkcs11-tool wrote', () => {
  const token = softHsm();

  it('get distinct aliases, and a certificate of another key is not taken for theirs', async () => {
    for (const id of ['0a', '0b'])
      pkcs11Tool('--keypairgen', '--key-type', 'EC:prime256v1', '--label', 'twin', '--id', id);
    const path = join(token.folder, 'stale.der');
    writeFileSync(path, certify('stale', generate(undefined, 'EC')).certificate.der);
    pkcs11Tool('--write-object', path, '--type', 'cert', '--label', 'twin', '--id', '0a');
    const { keyStore } = closing(await openToken(token.uri()));
    expect(keyStore.aliases()).toEqual(['twin/0a', 'twin/0b']);
    expect(keyStore.getCertificateChain('twin/0a')).toEqual([]);
    keyStore.deleteEntry('twin/0a');
    expect(keyStore.getKey('twin/0b')!.getPublicKey()).toBeDefined();
    expect(String(keyStore.getCertificate('twin/0a')?.subject)).toBe('CN=stale');
  });

  it('without a label or an id are not deleted along with a key that has none either', async () => {
    pkcs11Tool('--keypairgen', '--key-type', 'EC:prime256v1');
    const path = join(token.folder, 'root.der');
    writeFileSync(path, certify('unnamed', generate(undefined, 'EC')).certificate.der);
    pkcs11Tool('--write-object', path, '--type', 'cert');
    const { keyStore } = closing(await openToken(token.uri()));
    expect(keyStore.deleteEntry('/')).toBe(true);
    expect(String(keyStore.getCertificate('/')?.subject)).toBe('CN=unnamed');
  });
});

describeWith([...NSS, program('pk12util'), program('openssl')], "NSS's own tools", () => {
  const token = nss();
  const database = ['-d', `sql:${token.folder}`];

  it('import a key that we can use', async () => {
    const options = { cwd: token.folder };
    openssl(
      [
        'req',
        '-x509',
        '-newkey',
        'ec',
        '-pkeyopt',
        'ec_paramgen_curve:P-384',
        '-nodes',
        '-subj',
        '/CN=imported',
        '-keyout',
        'key.pem',
        '-out',
        'cert.pem',
      ],
      options,
    );
    openssl(
      [
        'pkcs12',
        '-export',
        '-inkey',
        'key.pem',
        '-in',
        'cert.pem',
        '-name',
        'imported',
        '-passout',
        'pass:export',
        '-out',
        'all.p12',
      ],
      options,
    );
    run('pk12util', ['-i', 'all.p12', '-W', 'export', '-k', 'pin', ...database], options);
    const { privateKey, chain } = closing(await openKey(token.uri('object=imported')));
    expect(subjects(chain)).toEqual(['CN=imported']);
    expect(
      verify('sha384', utf8('text'), chain[0].toPem(), signer('SHA384withECDSA', privateKey, utf8('text')).sign()),
    ).toBe(true);
  });

  it('see a key and a certificate that we stored as belonging together', async () => {
    const provider = await openToken(token.uri());
    const { pair, certificate } = certify('ours', generate(undefined, 'EC'));
    provider.keyStore.setKeyEntry('ours', pair.privateKey, [certificate]);
    provider.close();
    const pin = ['-f', join(token.folder, 'pin')];
    expect(String(run('certutil', ['-K', ...database, ...pin]))).toMatch(/ ec .*ours/);
    expect(Certificate.parse(run('certutil', ['-L', '-n', 'ours', '-r', ...database])).equals(certificate)).toBe(true);
  });
});

describeWith(SOFTHSM, 'a key on a weak curve', () => {
  const token = softHsm();

  it('has its certificate with allowWeak, and is deleted together with it', async () => {
    const weak = { allowWeak: true };
    const uri = token.uri('object=weak');
    const key = closing(await generateKey(uri, ECParameterSpec.named('brainpoolP160r1', weak), weak));
    const { certificate } = certify('Weak', key as never, certify('Root', generate(undefined, 'EC')));
    key.provider.keyStore.setKeyEntry('weak', key.privateKey, [Certificate.fromDer(certificate.der, weak)]);
    expect(subjects(closing(await openKey(uri, weak)).chain)).toEqual(['CN=Weak']);
    expect((await openPublicKey(token.uri('object=weak;type=cert'), weak)).equals(key.publicKey)).toBe(true);
    key.provider.keyStore.deleteEntry('weak');
    expect(key.provider.keyStore.aliases()).toEqual([]);
  });
});
