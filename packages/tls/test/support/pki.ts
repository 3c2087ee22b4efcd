import { ECParameterSpec, KeyPairGenerator, type PrivateKey } from '@anycurve/spi';
import {
  caExtensions,
  type Certificate,
  createCertificate,
  createOcspResponse,
  endEntityExtensions,
} from '@anycurve/x509';

export const HOUR = 3600 * 1000;
export const DAY = 24 * HOUR;

export interface TestCredential {
  key: PrivateKey;
  chain: Certificate[];
}

type KeyType = string | ECParameterSpec;

export function generateKeys(type: KeyType) {
  if (typeof type === 'string' && /^(RSA|Ed|ML-DSA)/.test(type)) {
    const generator = KeyPairGenerator.getInstance(type);
    if (type === 'RSA') generator.initialize(2048);
    return generator.generateKeyPair();
  }
  const generator = KeyPairGenerator.getInstance('EC');
  generator.initialize(typeof type === 'string' ? ECParameterSpec.named(type) : type);
  return generator.generateKeyPair();
}

interface IssueOptions {
  type?: KeyType;
  hosts?: string[];
  purposes?: ('serverAuth' | 'clientAuth')[];
  lifetime?: number;
  hash?: string;
  extensions?: object;
}

/** A certificate authority for one test file. */
export class Authority {
  readonly key: PrivateKey;
  readonly certificate: Certificate;

  constructor(name = 'Test Root', type: KeyType = 'P-256') {
    const { publicKey, privateKey } = generateKeys(type);
    this.key = privateKey;
    this.certificate = createCertificate({
      subject: `CN=${name}`,
      publicKey,
      signingKey: privateKey,
      notBefore: new Date(Date.now() - DAY),
      notAfter: new Date(Date.now() + 365 * DAY),
      extensions: caExtensions(),
    });
  }

  get roots() {
    return [this.certificate];
  }

  issue(name: string, options: IssueOptions = {}): TestCredential {
    const { type = 'P-256', hosts = ['localhost', '127.0.0.1'], purposes = ['serverAuth', 'clientAuth'] } = options;
    const { publicKey, privateKey } = generateKeys(type);
    const certificate = createCertificate({
      subject: `CN=${name}`,
      publicKey,
      signingKey: this.key,
      issuer: this.certificate,
      hash: options.hash,
      notBefore: new Date(Date.now() - DAY),
      notAfter: new Date(Date.now() + (options.lifetime ?? 90 * DAY)),
      extensions: { ...endEntityExtensions({ hosts, purposes }), ...options.extensions },
    });
    return { key: privateKey, chain: [certificate] };
  }
}

export const authority = new Authority();
export const roots = authority.roots;
export const serverCredential = authority.issue('server');
export const clientCredential = authority.issue('client');

/** An OCSP response about a credential, which runs out in so many hours. */
export function statusOf({ chain }, status: 'good' | 'revoked' | 'unknown' = 'good', hours = 1, by = authority) {
  const [thisUpdate, nextUpdate] = [-2, hours].map((each) => new Date(Date.now() + each * HOUR));
  const answers = [{ certificate: chain[0], status }];
  return createOcspResponse({ issuer: by.certificate, signingKey: by.key, thisUpdate, nextUpdate, answers });
}
