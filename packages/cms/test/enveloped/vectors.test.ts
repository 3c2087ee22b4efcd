import { readFileSync } from 'node:fs';
import { describeWith, fromHex, utf8, vectorPath, vectors } from '@anycurve/testing';
import { readCertificates, readPrivateKey } from '@anycurve/x509';
import { expect, it } from 'vitest';
import { decryptMessage } from '../../src/index.ts';
import { readMessage } from '../container/whole.ts';
import { refusal } from './parties.ts';

describeWith([vectors('cms')], 'encrypted messages of other libraries', () => {
  const read = (path) => new Uint8Array(readFileSync(vectorPath('cms', path)));

  it.each([...'1357ACEG'])('ecdh-%s decrypts', (name) => {
    const privateKey = readPrivateKey(read('enveloped/ecc.key'));
    const expected = utf8(String(Buffer.from(read('enveloped/sess.txt'))).replaceAll('\n', '\r\n'));
    for (const certificate of [undefined, readCertificates(read('enveloped/ecc.crt'))[0]]) {
      expect(decryptMessage(read(`enveloped/ecdh-${name}.pem`), { privateKey, certificate }).content).toEqual(expected);
    }
  });

  it.each([
    ['enveloped/password.der', 'enveloped/data.txt', { password: 'password' }],
    [
      'enveloped/kek.der',
      'enveloped/data.txt',
      { secretKey: fromHex('0102030405060708090a0b0c0d0e0f00'), keyIdentifier: fromHex('deadbeef') },
    ],
    ...['7.1', '7.2'].map((name) => [
      `rfc4134/${name}.bin`,
      'rfc4134/ExContent.bin',
      { secretKey: fromHex('737c791f25ead0e04629254352f7dc6291e5cb26917ada32') },
    ]),
  ])('%s decrypts', (message, content, options) => {
    expect(decryptMessage(read(message), options).content).toEqual(read(content));
  });

  it.each(['5.1.bin', '5.2.bin', '5.3.eml'])('%s is refused for its PKCS#1 v1.5', (name) => {
    const privateKey = readPrivateKey(read('rfc4134/BobPrivRSAEncrypt.pri'), { allowWeak: true });
    expect(() => decryptMessage(read(`rfc4134/${name}`), { privateKey })).toThrow(
      refusal('UNSUPPORTED_ALGORITHM', /PKCS#1 v1.5/),
    );
  });

  it.each([
    ['3.1.bin', /type data/],
    ['3.2.bin', /type data/],
    ['4.2.bin', /signedData/],
    ['4.8.eml', /signed, and not/],
    ['6.0.bin', /digestedData/],
  ])('%s is refused as not encrypted', (name, words) => {
    expect(() => decryptMessage(read(`rfc4134/${name}`), { password: 'x' })).toThrow(
      refusal('UNSUPPORTED_FORMAT', words),
    );
  });

  it('the mails of RFC 4134 give their content', () => {
    const expected = utf8('\r\nThis is some sample content.');
    expect(readMessage(read('rfc4134/4.8.eml')).cleartext.canonical).toEqual(expected);
    expect(readMessage(read('rfc4134/4.9.eml')).content).toEqual(expected);
  });
});
