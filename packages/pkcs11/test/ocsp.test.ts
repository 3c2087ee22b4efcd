import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateKeyPair } from '@anycurve/spi';
import { describeWith, openssl, program, temporaryFolder } from '@anycurve/testing';
import { caExtensions, createCertificate, createOcspResponseAsync } from '@anycurve/x509';
import { expect, it } from 'vitest';
import { opened, SOFTHSM, softHsm } from './tokens.ts';

describeWith([...SOFTHSM, program('openssl')], "an OCSP responder's key in SoftHSM", () => {
  const [provider, cwd] = [opened(softHsm()), temporaryFolder()];

  it('signs a response that OpenSSL accepts', async () => {
    const [caKeys, keys] = [generateKeyPair('P-256'), generateKeyPair('brainpoolP384r1', { provider: provider() })];
    const common = { signingKey: caKeys.privateKey, notAfter: new Date(Date.now() + 3_600_000) };
    const issuer = createCertificate({
      ...common,
      subject: 'CN=CA',
      publicKey: caKeys.publicKey,
      extensions: caExtensions(),
    });
    const extensions = { extendedKeyUsage: ['ocspSigning' as const] };
    const responder = createCertificate({
      ...common,
      subject: 'CN=OCSP',
      publicKey: keys.publicKey,
      issuer,
      extensions,
    });
    const answers = [{ certificate: 7n, status: 'good' as const }];
    const response = await createOcspResponseAsync({ issuer, responder, signingKey: keys.privateKey, answers });
    expect(keys.privateKey.getEncoded()).toBeNull();

    writeFileSync(join(cwd, 'ca.pem'), issuer.toPem());
    writeFileSync(join(cwd, 'response.der'), response.der);
    const args = 'ocsp -respin response.der -CAfile ca.pem -issuer ca.pem -serial 7 -no_nonce'.split(' ');
    expect(String(openssl(args, { cwd }))).toMatch(/^7: good/);
  });
});
