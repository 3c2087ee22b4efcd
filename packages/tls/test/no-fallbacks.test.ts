// These run in processes of their own, since `forbidFallbacks` cannot be undone.
import { run, temporaryFolder } from '@anycurve/testing';
import { toPem } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { bundle } from './support/bundles.ts';
import { Authority } from './support/pki.ts';
import { pemOf } from './support/sockets.ts';

const authority = new Authority('Root', 'P-384');
const files = {
  ca: toPem(authority.certificate),
  theirs: pemOf(authority.issue('theirs', { type: 'P-384' })),
  ours: pemOf(authority.issue('ours', { type: 'RSA' })),
};

const tls12 = { maxVersion: 'TLSv1.2' };
const CASES = {
  'a server with X25519': ['server', { ecdhCurve: 'X25519' }],
  'a server with P-256': ['server', { ecdhCurve: 'P-256' }],
  'a TLS 1.2 server': ['server', { ...tls12, ecdhCurve: 'P-256' }],
  "a server that checks a client's chain": ['server', { requestCert: true, ca: files.ca }],
  'a client with X25519': ['client', { ecdhCurve: 'X25519', ca: files.ca }],
  'a client with P-256': ['client', { ecdhCurve: 'P-256', ca: files.ca }],
  "a TLS 1.2 client that checks the server's chain": ['client', { ...tls12, ca: files.ca }],
  'a TLS 1.2 client that takes any server': ['client', { ...tls12, rejectUnauthorized: false }],
};

/** Meets node:tls on loopback in each case, and prints how our end fared. */
const PROGRAM = `
  import { once } from 'node:events';
  import * as nodeTls from 'node:tls';
  import { Security } from '@anycurve/spi';
  import { forbidFallbacks } from '@anycurve/tls';
  import * as ourTls from '@anycurve/tls/node';

  delete globalThis.WebAssembly;
  if (process.argv.includes('alone')) Security.removeProvider('Node');
  const { ca, ours, theirs } = ${JSON.stringify(files)};
  const host = '127.0.0.1';
  const listen = async (server) => (await once(server.listen(0, host), 'listening'), server.address().port);

  const cases = Object.entries(${JSON.stringify(CASES)});
  // Reading a key or a root would fail too, so that is done first.
  const servers = new Map(cases.map(([, [, options]]) => [options, ourTls.createServer({ ...ours, ...options })]));
  const contextOf = ({ maxVersion, ecdhCurve, ca }) => ourTls.createSecureContext({ maxVersion, ecdhCurve, ca });
  const contexts = new Map(cases.map(([, [, options]]) => [options, contextOf(options)]));
  if (process.argv.includes('forbid')) forbidFallbacks();

  const roles = {
    async server(options) {
      const server = servers.get(options);
      nodeTls.connect({ ...theirs, ca, host, port: await listen(server) }).on('error', () => undefined);
      await new Promise((resolve, reject) => server.on('secureConnection', resolve).on('tlsClientError', reject));
    },
    async client(options) {
      const port = await listen(nodeTls.createServer(theirs));
      const { rejectUnauthorized } = options;
      await once(ourTls.connect({ secureContext: contexts.get(options), rejectUnauthorized, host, port }), 'secureConnect');
    },
  };

  (async () => {
    const outcomes = {};
    for (const [name, [role, options]] of cases) {
      outcomes[name] = await roles[role](options).then(
        () => 'connected',
        ({ name, alert, cause }) => ({ name, alert, cause: cause?.code }),
      );
    }
    process.stdout.write(JSON.stringify(outcomes), () => process.exit());
  })();
`;

const OUR_FAULT = { name: 'TlsInternalError', alert: 'internal_error', cause: 'BACKEND_UNAVAILABLE' };

describe('without WebAssembly', () => {
  const folder = temporaryFolder();
  let program: string;
  beforeAll(() => void (program = bundle(folder, PROGRAM)));
  const outcomes = (...words: string[]) => JSON.parse(run(process.execPath, [program, ...words]).toString());
  const always = (outcome: unknown) => Object.fromEntries(Object.keys(CASES).map((name) => [name, outcome]));

  it('the Anycurve provider connects on its fallbacks', () => {
    expect(outcomes('alone')).toEqual(always('connected'));
  });

  it('and with fallbacks forbidden, a handshake on the Anycurve provider fails as our own fault', () => {
    expect(outcomes('alone', 'forbid')).toEqual(always(OUR_FAULT));
  });

  // OpenSSL does the hashes, the ciphers, RSA and X25519, so these get as far as the peer's share or certificate.
  it("and with fallbacks forbidden, a curve that cannot be built is not blamed on the peer's key", () => {
    expect(outcomes('forbid')).toEqual({ ...always(OUR_FAULT), 'a server with X25519': 'connected' });
  });
});
