import { join } from 'node:path';
import { openssl } from '@anycurve/testing';
import { CIPHER_SUITES } from '../../src/algorithms/cipher-suites.ts';
import { GROUPS } from '../../src/algorithms/groups.ts';
import { VERSIONS } from '../../src/algorithms/versions.ts';

/** One row of the table. Our side is narrowed to it; the peer keeps everything that it can do. */
export interface Case {
  title: string;
  version: string;
  suite?: string;
  group?: string;
  key: string;
  clientKey?: string;
  retry?: boolean;
  resume?: 'ticket' | 'id';
  keyUpdate?: boolean;
  alpn?: string;
}

const ec = (curve: string) => ['ec', '-pkeyopt', `ec_paramgen_curve:${curve}`];
const KEY_TYPES = {
  ...Object.fromEntries(
    ['P-256', 'P-384', 'P-521', 'brainpoolP256r1', 'brainpoolP384r1', 'brainpoolP512r1'].map((curve) => [
      curve,
      ec(curve),
    ]),
  ),
  Ed25519: ['ed25519'],
  Ed448: ['ed448'],
  RSA: ['rsa:2048'],
  'RSA-PSS': ['rsa-pss', '-pkeyopt', 'rsa_keygen_bits:2048'],
};

/** The group that a retry ends in. No client sends a share for it at first. */
export const RETRY_GROUP = 'P-384';

export const CASES: Case[] = VERSIONS.flatMap((version) =>
  [
    ...CIPHER_SUITES.filter((suite) => suite.version === version).map(({ name, authentication }) => ({
      title: name,
      suite: name,
      key: authentication === 'RSA' ? 'RSA' : 'P-256',
    })),
    ...GROUPS.filter(({ codes }) => codes[version]).map(({ name }) => ({
      title: `group ${name}`,
      group: name,
      key: 'RSA',
    })),
    ...Object.keys(KEY_TYPES).map((key) => ({ title: `server key ${key}`, key })),
    ...['P-256', 'Ed25519', 'RSA'].map((clientKey) => ({ title: `client key ${clientKey}`, clientKey })),
    { title: 'ALPN', alpn: 'http/1.1' },
    { title: 'resumption by ticket', resume: 'ticket' },
    { title: 'resumption with a client key', resume: 'ticket', clientKey: 'P-256' },
    ...(version === 'TLSv1.2'
      ? [{ title: 'resumption by session ID', resume: 'id' }]
      : [
          { title: 'HelloRetryRequest', retry: true },
          { title: 'resumption after a retry', retry: true, resume: 'ticket' },
          { title: 'KeyUpdate', keyUpdate: true },
        ]),
  ].map((fields) => ({ version, key: 'P-256', ...fields })),
);

/** Keys and certificates that OpenSSL made. Each serves as a server's and as a client's. */
export class Files {
  readonly folder: string;
  readonly types = Object.keys(KEY_TYPES);

  constructor(folder: string) {
    this.folder = folder;
  }

  get ca() {
    return this.cert('ca');
  }

  key(type: string) {
    return join(this.folder, `${type}.key`);
  }

  cert(type: string) {
    return join(this.folder, `${type}.pem`);
  }

  create() {
    const request = (name: string, key: string[], more: string[] = []) =>
      openssl([
        'req',
        '-x509',
        '-nodes',
        '-days',
        '2',
        '-subj',
        `/CN=${name}`,
        '-keyout',
        this.key(name),
        '-out',
        this.cert(name),
        '-newkey',
        ...key,
        ...more,
      ]);
    request('ca', ec('P-256'));
    const extensions = [
      'basicConstraints=critical,CA:FALSE',
      'keyUsage=digitalSignature',
      'subjectAltName=DNS:localhost,IP:127.0.0.1',
    ];
    for (const [type, key] of Object.entries(KEY_TYPES)) {
      request(type, key, [
        '-CA',
        this.ca,
        '-CAkey',
        this.key('ca'),
        ...extensions.flatMap((each) => ['-addext', each]),
      ]);
    }
  }
}

/** Whether a case needs something that matches `pattern`, as a group or as a key. */
export function needs({ group, key, clientKey }: Case, pattern: RegExp) {
  return [group, key, clientKey].some((name) => name !== undefined && pattern.test(name));
}
