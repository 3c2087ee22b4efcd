import { readdirSync } from 'node:fs';
import { describeWith, program, vectorPath, vectors } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

describeWith([program('openssl')], "inspect of OpenSSL's messages", () => {
  const w = new Workspace();
  const documentOf = async (name) => (await w.json(['inspect', name])).files[0].document;

  beforeAll(() => {
    const request = 'req -x509 -newkey ec -pkeyopt group:P-256 -nodes -keyout key -out cert -set_serial 77 -utf8 -subj';
    w.openssl([...request.split(' '), '/CN=Eve\x1b[2J\u202e']);
    w.write('text', 'hello');
  });

  it.each(['DER', 'PEM', 'SMIME'])(
    'explains a signature and an envelope in %s, and keeps their text as text',
    async (form) => {
      w.openssl(`cms -sign -nodetach -signer cert -inkey key -in text -outform ${form} -out signed`);
      w.openssl(`cms -encrypt -aes128 -in text -outform ${form} -out sealed -pwri_password word cert`);
      expect(await documentOf('signed')).toMatchObject({
        type: 'signedData',
        contentLength: 5,
        signers: [{ serialNumber: '4d', hash: 'SHA-256', signingTime: expect.stringMatching(/^20.*Z$/) }],
      });
      expect(await documentOf('sealed')).toMatchObject({
        type: 'envelopedData',
        cipher: 'AES-128-CBC',
        recipients: [{ type: 'keyAgreement', serialNumber: '4d' }, { type: 'password' }],
      });
      const text = await w.ok('inspect signed sealed');
      expect(text).toMatch(
        /^signed: a signed message, with 1 certificate\n[^]*Eve[^]*\nsealed: an encrypted message\n/,
      );
      for (const output of [text, await w.ok('inspect signed sealed --json')]) {
        for (const character of ['\x1b', '\u202e']) expect(output).not.toContain(character);
      }
      expect(await w.ok('inspect -', { stdin: w.read('sealed') })).toContain('a password');
    },
  );

  it('says what is wrong with a damaged mail', async () => {
    const mail = w.openssl('cms -sign -signer cert -inkey key -in text');
    expect(await w.fails(2, `inspect ${w.write('cut', mail.slice(0, -99))}`)).toContain('cut short');
  });

  it('leaves a bundle of certificates as it was', async () => {
    w.openssl('crl2pkcs7 -nocrl -certfile cert -out bundle');
    expect(await w.ok('inspect bundle')).toMatch(/^bundle: 1 certificate\n\nCertificate \(PKCS#7\)/);
    expect(Object.keys((await w.json('inspect bundle')).files[0])).toEqual([
      'file',
      'items',
      'unsupported',
      'partial',
      'error',
    ]);
  });

  it('tells a refused time stamp from a damaged request for a certificate', async () => {
    const refusal = Buffer.from('300e300c02010230030c012103020780', 'hex');
    expect((await documentOf(w.write('refused', refusal))).refusal).toContain('rejection, badAlg');
    await w.fails(2, `inspect ${w.write('damaged', Buffer.from('300b3009020102300030003000', 'hex'))}`);
  });
});

describeWith([vectors('cms'), vectors('ocsp'), vectors('jars')], 'inspect of real files', () => {
  const w = new Workspace();
  const documentOf = async (path) => (await w.json(['inspect', vectorPath(path)])).files[0].document;

  it.each([
    [
      'cms/signed/firefox.ber',
      { contentLength: null, signers: [{ timestamps: [{ authority: expect.stringContaining('Apple') }] }] },
    ],
    ['cms/rfc4134/4.4.bin', { signers: [{ subject: 'CN=AliceDSS', countersigners: [{ subject: 'CN=AliceRSA' }] }] }],
    ['cms/rfc4134/5.1.bin', { recipients: [{ unsupported: expect.stringContaining('PKCS#1 v1.5') }] }],
    ['cms/tsp/sigstage-request.tsq', { type: 'timestampRequest' }],
    ['cms/tsp/identrust.tsr', { type: 'timestampResponse', time: '2025-03-11T08:52:08Z', hash: 'SHA-512' }],
    ['cms/tsp/digicert-2021.tst', { type: 'timestampToken', digest: expect.stringMatching(/^09ca7e4e/) }],
    ['ocsp/made/ocsp-try-later.der', { type: 'ocspResponse', status: 'tryLater', answers: [] }],
    ['ocsp/made/rsa-2048-sha256-revoked-ocsp-res.der', { answers: [{ status: 'revoked' }] }],
    ['ocsp/made/sha384-certid-ocsp-req.der', { type: 'ocspRequest', questions: [{ hash: 'SHA-384' }] }],
    [
      'jars/eclipse-2022.jar',
      { type: 'jar', signatures: [{ signers: [{ subject: expect.stringContaining('Eclipse') }] }] },
    ],
  ])('explains %s', async (path, expected) => {
    expect(await documentOf(path)).toMatchObject(expected);
  });

  it.each([
    ['cms/signed', /\.(p7.|ber)$/, 'a signed message'],
    ['cms/enveloped', /\.(pem|der)$/, 'an encrypted message'],
    ['cms/rfc4134', /^4\.([1-9]|10)\./, 'a signed message'],
    ['cms/tsp', /\.ts.$/, 'a time-stamp'],
    ['ocsp/made', /\.der$/, 'an OCSP'],
    ['jars', /\.jar$/, 'a signed JAR'],
  ])('knows each file of %s', async (folder, pattern, noun) => {
    const names = readdirSync(vectorPath(folder)).filter((name) => pattern.test(name));
    expect(names.length).toBeGreaterThan(5);
    for (const name of names) expect(await w.ok(['inspect', vectorPath(folder, name)])).toContain(`${name}: ${noun}`);
  });
});
