import { describeWith, fromHex, openssl, program, temporaryFolder } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { decryptMessage, encryptMessage, encryptStream } from '../../src/index.ts';
import { collect, CONTENT, inChunks, party, refusal, saveParty } from './parties.ts';

const KINDS = ['P-256', 'brainpoolP384r1', 'custom', 'RSA-2048'];
const OAEP = '-keyopt rsa_padding_mode:oaep';
const KEY = '0f'.repeat(24);

describeWith([program('openssl')], 'openssl cms', () => {
  const cwd = temporaryFolder();
  const cms = (line, input) => new Uint8Array(openssl(['cms', '-binary', ...line.trim().split(/ +/)], { cwd, input }));
  const encrypt = (kind, flags) => cms(`-encrypt -recip ${kind}.pem ${flags}`, CONTENT);
  beforeAll(() => KINDS.forEach((kind) => saveParty(cwd, kind)));

  it.each(KINDS)('decrypts what we encrypt for %s', async (kind) => {
    const { certificate } = party(kind);
    const decrypt = (message, form = 'DER') =>
      cms(`-decrypt -inform ${form} -inkey ${kind}.key -recip ${kind}.pem`, message);
    expect(decrypt(encryptMessage(CONTENT, { recipients: [certificate] }))).toEqual(CONTENT);
    const recipients = [{ certificate, identifyBy: 'subjectKeyIdentifier', hash: 'SHA-1' }];
    for (const cipher of ['AES-128-GCM', 'AES-192-CBC']) {
      const message = await collect(encryptStream(inChunks(CONTENT, 777), { recipients, cipher, pem: true }));
      expect(decrypt(message, 'PEM')).toEqual(CONTENT);
    }
  });

  it.each(KINDS)('encrypts for %s what we decrypt', (kind) => {
    const isRsa = kind.startsWith('RSA');
    const tuned = isRsa
      ? '-keyopt rsa_oaep_md:sha384 -keyopt rsa_mgf1_md:sha224 -keyopt rsa_oaep_label:0102'
      : '-keyopt ecdh_kdf_md:sha512 -keyopt ecdh_cofactor_mode:1';
    for (const flags of [
      '',
      '-aes-256-gcm -outform DER',
      '-aes-128-gcm -stream',
      `-aes192 -keyid -outform PEM ${tuned}`,
    ]) {
      const message = encrypt(
        kind,
        `${flags.includes('keyid') ? '-keyid' : ''} ${isRsa ? OAEP : ''} ${flags.replace('-keyid', '')}`,
      );
      expect(decryptMessage(message, party(kind))).toMatchObject({
        content: CONTENT,
        authenticated: /gcm/.test(flags),
      });
    }
  });

  it.each([
    ['a password', '-pwri_password wörd', { password: 'wörd' }],
    ['a shared key', `-secretkey ${KEY} -secretkeyid 01`, { secretKey: fromHex(KEY), keyIdentifier: fromHex('01') }],
  ])('agrees with us on %s', (_, flags, secret) => {
    for (const cipher of ['AES-256-GCM', 'AES-128-CBC']) {
      const recipients = ['password' in secret ? { ...secret, iterations: 1000 } : secret];
      expect(cms(`-decrypt -inform DER ${flags}`, encryptMessage(CONTENT, { recipients, cipher }))).toEqual(CONTENT);
    }
    for (const cipher of ['-des3', '-aes256']) {
      expect(decryptMessage(cms(`-encrypt ${cipher} ${flags}`, CONTENT), secret).content).toEqual(CONTENT);
    }
  });

  it('writes algorithms that we refuse by name', () => {
    expect(() => decryptMessage(encrypt('RSA-2048', '-aes256'), party('RSA-2048'))).toThrow(
      refusal('UNSUPPORTED_ALGORITHM', /PKCS#1 v1.5/),
    );
    expect(() => decryptMessage(encrypt('P-256', '-camellia128'), party('P-256'))).toThrow(
      refusal('UNSUPPORTED_ALGORITHM', /Camellia-128-CBC/),
    );
  });

  it('may add a recipient with PKCS#1 v1.5, which does not keep the others out', () => {
    expect(decryptMessage(encrypt('P-256', '-aes128 -recip RSA-2048.pem'), party('P-256')).content).toEqual(CONTENT);
  });
});
