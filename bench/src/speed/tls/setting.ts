// What both libraries are given in every measure of TLS.
import type * as nodeTls from 'node:tls';
import * as ourTls from '@anycurve/tls/node';
import { endEntityExtensions, toPem } from '@anycurve/x509';
import { issue } from '../chains.ts';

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
  const root = issue('P-256', 'CN=Root');
  const leaf = issue('P-256', 'CN=localhost', root, endEntityExtensions({ hosts: ['localhost'] }));
  return { ca: toPem(root.certificate), key: toPem(leaf.signingKey), cert: toPem(leaf.certificate) };
}
