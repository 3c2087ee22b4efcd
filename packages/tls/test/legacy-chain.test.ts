// The work that a peer's chain can buy when a program asks for its issuers.
import { once } from 'node:events';
import { ECParameterSpec, RSAPublicKey } from '@anycurve/spi';
import { caExtensions, Certificate, createCertificate } from '@anycurve/x509';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { TLSSocket } from '../src/node/index.ts';
import { Authority, authority, DAY, generateKeys, serverCredential } from './support/pki.ts';
import { duplexPair } from './support/sockets.ts';

const p256 = ECParameterSpec.named('P-256');
const customCurve = p256.withGenerator(p256.basePoint.double());
const forger = new Authority('Forger');

const certify = (subject: string, publicKey, signer = forger, extensions = {}) =>
  createCertificate({
    subject: `CN=${subject}`,
    publicKey,
    issuer: signer.certificate,
    signingKey: signer.key,
    notAfter: new Date(Date.now() + DAY),
    extensions: { ...caExtensions(), ...extensions },
  });
const namesake = (type: string | ECParameterSpec = 'P-256') => certify('Test Root', generateKeys(type).publicKey);
const many = (count: number, make: () => Certificate) => Array.from({ length: count }, make);

/** Returns the issuers that a client shows for a server's chain, and what finding them took. */
async function issuersOf({ key, chain }, added: Certificate[], options: object, shared = {}) {
  const [near, far] = duplexPair();
  const server = new TLSSocket(far, { ...shared, isServer: true, credentials: [{ key, chain: [...chain, ...added] }] });
  const client = new TLSSocket(near, { ...shared, ...options });
  await once(client, 'secureConnect');
  const verify = vi.spyOn(Certificate.prototype, 'verifySignature');
  const decode = vi.spyOn(Certificate.prototype, 'publicKey', 'get');
  const issuers: Buffer[] = [];
  let link = client.getPeerCertificate(true);
  for (; link.issuerCertificate && link.issuerCertificate !== link; link = link.issuerCertificate)
    issuers.push(link.issuerCertificate.raw);
  for (const socket of [client, server]) socket.destroy();
  return { issuers, signatures: verify.mock.calls.length, keysDecoded: new Set(decode.mock.contexts).size };
}

const raw = (...certificates: Certificate[]) => certificates.map(({ der }) => Buffer.from(der));
const untrusted = { ca: forger.roots, rejectUnauthorized: false };

afterEach(() => vi.restoreAllMocks());

describe.each([
  ['trusted', { ca: authority.roots }],
  ['not trusted', untrusted],
])('the issuers of a peer that is %s', (_, options) => {
  it('are found without decoding a key on a custom curve', async () => {
    const added = [...many(14, () => namesake(customCurve)), authority.certificate];
    expect(await issuersOf(serverCredential, added, options)).toEqual({
      issuers: raw(authority.certificate),
      signatures: 1,
      keysDecoded: 2,
    });
  });

  it('are found without trying a large RSA key with a long exponent', async () => {
    const costly = certify('Test Root', new RSAPublicKey(2n ** 16_384n - 1n, 2n ** 256n - 1n));
    expect(await issuersOf(serverCredential, [costly], options)).toMatchObject({ issuers: [], signatures: 0 });
  });

  it('are found behind any number of namesakes', async () => {
    const added = [...many(14, () => namesake()), authority.certificate];
    expect((await issuersOf(serverCredential, added, options)).issuers).toEqual(raw(authority.certificate));
  });

  it('include one whose key identifier is not the one that its child names', async () => {
    const subjectKeyIdentifier = Uint8Array.of(1, 2, 3);
    const renamed = certify('Test Root', authority.certificate.publicKey, forger, { subjectKeyIdentifier });
    expect((await issuersOf(serverCredential, [namesake(), renamed], options)).issuers).toEqual(raw(renamed));
  });
});

it('checks 15 signatures at most, however the namesakes are arranged', async () => {
  const added = [
    ...many(7, () => namesake()),
    ...many(6, () => certify('Forger', generateKeys('P-256').publicKey, authority)),
    certify('Test Root', authority.certificate.publicKey),
    certify('Forger', forger.certificate.publicKey, authority),
  ];
  const { issuers, signatures } = await issuersOf(serverCredential, added, {
    ...untrusted,
    ca: new Authority('Other').roots,
  });
  expect({ issuers, signatures }).toEqual({ issuers: raw(...added.slice(-2)), signatures: 15 });
});

describe('an issuer on a custom curve', () => {
  const custom = new Authority('Custom', customCurve);

  it('is shown if it is trusted, and only then', async () => {
    const credential = custom.issue('server');
    expect((await issuersOf(credential, custom.roots, { ca: custom.roots })).issuers).toEqual(raw(custom.certificate));
    expect((await issuersOf(credential, custom.roots, untrusted)).issuers).toEqual([]);
  });

  it("is shown if that is the leaf's curve, which the client enabled", async () => {
    const signatureSchemes = [{ codePoint: 0xfe02, spec: customCurve }];
    const credential = custom.issue('server', { type: customCurve });
    const { issuers } = await issuersOf(credential, custom.roots, untrusted, { signatureSchemes });
    expect(issuers).toEqual(raw(custom.certificate));
  });
});
