import { createSignedData, createTimestampResponse } from '@anycurve/cms';
import { generateKeyPair } from '@anycurve/spi';
import { caExtensions, createCertificate, endEntityExtensions, type Purpose } from '@anycurve/x509';
import { createHash } from 'node:crypto';
import { zipOf } from './zip.ts';

export const YEAR = 365 * 86_400_000;
export const MANIFEST = 'META-INF/MANIFEST.MF';

/** A key and its certificate. Without an issuer it is a CA. */
export function identity(name: string, issuer?, { key = 'P-256', purpose = 'codeSigning' as Purpose, years = 1 } = {}) {
  const { publicKey, privateKey: signingKey } = generateKeyPair(key);
  const critical = { extendedKeyUsage: purpose === 'timeStamping' };
  const certificate = createCertificate({
    subject: `CN=${name}`,
    publicKey,
    issuer: issuer?.certificate,
    signingKey: issuer?.signingKey ?? signingKey,
    notAfter: new Date(Date.now() + years * YEAR),
    extensions: issuer ? { ...endEntityExtensions({ purposes: [purpose] }), critical } : caExtensions(),
  });
  return { signingKey, certificate };
}

export const ca = identity('CA', undefined, { years: 10 });
export const alice = identity('Alice', ca);
export const bob = identity('Bob', ca, { key: 'Ed25519' });
export const stamper = identity('Stamper', ca, { purpose: 'timeStamping' });
export const roots = [ca.certificate];

export const timestamp = (request: Uint8Array) => createTimestampResponse(request, { ...stamper, policy: '2.999.1' });

export const digestOf = (data: string | Uint8Array, hash = 'sha256') => createHash(hash).update(data).digest('base64');

/** A JAR around a manifest and a signature file that are written by hand. */
export function handSigned(manifest: string | Buffer, signatureFile: string | Buffer, files: Record<string, string>) {
  const block = createSignedData(Buffer.from(signatureFile), alice, { detached: true }).der;
  return zipOf({ [MANIFEST]: manifest, 'META-INF/A.SF': signatureFile, 'META-INF/A.EC': block, ...files });
}
