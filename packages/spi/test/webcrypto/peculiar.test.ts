import 'reflect-metadata';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, openssl, program, temporaryFolder } from '@anycurve/testing';
import * as x509 from '@peculiar/x509';
import { expect, it, onTestFinished } from 'vitest';
import { createCrypto } from '../../src/webcrypto/index.ts';

const extended = createCrypto();
const signingAlgorithm = { name: 'ECDSA', hash: 'SHA-384' };

function registerSize(namedCurve: string, bytes: number) {
  x509.AsnEcSignatureFormatter.namedCurveSize.set(namedCurve, bytes);
  onTestFinished(() => void x509.AsnEcSignatureFormatter.namedCurveSize.delete(namedCurve));
}

describeWith([program('openssl')], '@peculiar/x509 with createCrypto', () => {
  const cwd = temporaryFolder();

  /** Issues a root and a leaf, and gives OpenSSL's verdict on them. */
  async function issueAndVerify(namedCurve: string): Promise<string> {
    const makeKeys = () => extended.subtle.generateKey({ name: 'ECDSA', namedCurve }, false, ['sign', 'verify']);
    const [keys, { publicKey }] = [await makeKeys(), await makeKeys()];
    const extensions = [new x509.BasicConstraintsExtension(true, undefined, true)];
    const generator = x509.X509CertificateGenerator;
    const root = await generator.createSelfSigned({ name: 'CN=root', keys, signingAlgorithm, extensions }, extended);
    const fields = {
      subject: 'CN=leaf',
      issuer: root.subject,
      publicKey,
      signingKey: keys.privateKey,
      signingAlgorithm,
    };
    writeFileSync(join(cwd, 'root.pem'), root.toString('pem'));
    writeFileSync(join(cwd, 'leaf.pem'), (await generator.create(fields, extended)).toString('pem'));
    expect(openssl(['x509', '-in', 'leaf.pem', '-noout', '-text'], { cwd }).toString()).toContain(`OID: ${namedCurve}`);
    return openssl(['verify', '-check_ss_sig', '-CAfile', 'root.pem', 'leaf.pem'], { cwd }).toString().trim();
  }

  it('issues certificates on brainpoolP256r1 that OpenSSL verifies', async () => {
    expect(await issueAndVerify('brainpoolP256r1')).toBe('leaf.pem: OK');
  });

  it.each([
    ['brainpoolP384r1', 48],
    ['brainpoolP512r1', 64],
  ])('does so on %s once it knows the size', async (namedCurve, bytes) => {
    registerSize(namedCurve, bytes);
    expect(await issueAndVerify(namedCurve)).toBe('leaf.pem: OK');
  });

  it('writes a bad signature on brainpoolP384r1 until then, as the manual warns', async () => {
    await expect(issueAndVerify('brainpoolP384r1')).rejects.toThrow(/signature failure/);
  });

  it.each([
    ['brainpoolP384r1', 48],
    ['secp256k1', 32],
  ])("verifies OpenSSL's certificate on %s", async (curve, bytes) => {
    registerSize(curve, bytes);
    const newKey = ['-newkey', 'ec', '-pkeyopt', `ec_paramgen_curve:${curve}`, '-noenc', '-keyout', 'key.pem'];
    const der = openssl(['req', '-x509', ...newKey, '-subj', '/CN=theirs', '-outform', 'DER'], { cwd });
    const verify = (bytes) => new x509.X509Certificate(bytes).verify({ signatureOnly: true }, extended);
    expect(await verify(der)).toBe(true);
    expect(await verify(der.with(-1, der.at(-1)! ^ 1))).toBe(false);
  });
});
