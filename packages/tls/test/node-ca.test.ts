import { KeyPairGenerator } from '@anycurve/spi';
import { createCertificate, encodePem } from '@anycurve/x509';
import { afterEach, expect, it, vi } from 'vitest';
import { readCredentials, readRoots } from '../src/node/key-files.ts';

const { publicKey, privateKey } = KeyPairGenerator.getInstance('EC').generateKeyPair();
const notAfter = new Date(Date.now() + 86_400_000);
const sound = createCertificate({ subject: 'CN=a', publicKey, signingKey: privateKey, notAfter });
const bundle = encodePem('CERTIFICATE', sound.der.subarray(0, 100)) + sound.toPem();

afterEach(() => vi.restoreAllMocks());

it('takes the sound certificates of ca, with a warning about a damaged one', () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  expect(readRoots(bundle).map((root) => root.toPem())).toEqual([sound.toPem()]);
  expect(warn.mock.calls.map(([message]) => message)).toEqual([expect.stringContaining('item 1 of 2')]);
});

it('refuses a cert whose first certificate is damaged', () => {
  expect(() => readCredentials({ key: privateKey, cert: bundle })).toThrow('item 1 of 2');
});
