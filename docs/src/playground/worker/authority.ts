import { ECParameterSpec, KeyPairGenerator, type PrivateKey } from '@anycurve/spi';
import { caExtensions, type Certificate, createCertificate, type ExtensionsInit } from '@anycurve/x509';

/** The milliseconds of a day. */
export const DAY_MS = 86_400_000;

/** A fresh key, and its chain: its own certificate first, and the root last. */
export interface Identity {
  key: PrivateKey;
  chain: Certificate[];
}

/** Makes a P-256 key and certifies it for 90 days. Without an issuer, it signs for itself. */
export function issue(subject: string, extensions: ExtensionsInit, issuer?: Identity): Identity {
  const generator = KeyPairGenerator.getInstance('EC');
  generator.initialize(ECParameterSpec.named('P-256'));
  const { publicKey, privateKey } = generator.generateKeyPair();
  const certificate = createCertificate({
    subject,
    publicKey,
    signingKey: issuer?.key ?? privateKey,
    issuer: issuer?.chain[0],
    notAfter: new Date(Date.now() + 90 * DAY_MS),
    extensions,
  });
  return { key: privateKey, chain: [certificate, ...(issuer?.chain ?? [])] };
}

/** Makes a root that exists only in this worker. */
export function newAuthority(): Identity {
  return issue('CN=Playground Root', caExtensions());
}
