// What both libraries are given in every measure of TLS.
import type * as nodeTls from 'node:tls';
import { ECParameterSpec, KeyPairGenerator } from '@anycurve/spi';
import * as ourTls from '@anycurve/tls/node';
import { caExtensions, createCertificate, endEntityExtensions, toPem } from '@anycurve/x509';

export const HOST = '127.0.0.1';

export type Version = 'TLSv1.3' | 'TLSv1.2';
export type Library = typeof nodeTls;

/** The two have the same shape, as far as the benchmarks go. */
export const ours = ourTls as unknown as Library;

/** One version, AES-128-GCM and X25519. TLS 1.2 needs P-256 in the list for the certificate. */
export function settingsFor(version: Version): nodeTls.SecureContextOptions {
  const ciphers = 'TLS_AES_128_GCM_SHA256:ECDHE-ECDSA-AES128-GCM-SHA256';
  return { minVersion: version, maxVersion: version, ciphers, ecdhCurve: 'X25519:P-256' };
}

/** A root, and a server's key and certificate on P-256. */
export function makePki(): { ca: string; key: string; cert: string } {
  const generator = KeyPairGenerator.getInstance('EC');
  generator.initialize(ECParameterSpec.named('P-256'));
  const [root, leaf] = [generator.generateKeyPair(), generator.generateKeyPair()];
  const common = { signingKey: root.privateKey, notAfter: new Date(Date.now() + 86_400_000) };
  const issuer = createCertificate({
    ...common,
    subject: 'CN=Root',
    publicKey: root.publicKey,
    extensions: caExtensions(),
  });
  const extensions = endEntityExtensions({ hosts: ['localhost'] });
  const cert = createCertificate({ ...common, subject: 'CN=localhost', publicKey: leaf.publicKey, issuer, extensions });
  return { ca: toPem(issuer), key: toPem(leaf.privateKey), cert: toPem(cert) };
}
