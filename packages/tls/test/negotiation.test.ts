import { ECParameterSpec, KDF, Security } from '@anycurve/spi';
import { createCrl, toPem } from '@anycurve/x509';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { CIPHER_SUITES } from '../src/algorithms/cipher-suites.ts';
import { GROUPS } from '../src/algorithms/groups.ts';
import { TlsContext, TlsError } from '../src/index.ts';
import { attempt, clientContext, handshake, type Link, serverContext, VERSIONS } from './support/link.ts';
import {
  Authority,
  authority,
  clientCredential,
  DAY,
  generateKeys,
  HOUR,
  roots,
  serverCredential,
} from './support/pki.ts';

const rsa = authority.issue('rsa', { type: 'RSA' });

function expectToTalk({ client, server }: Link) {
  server.unwrap(client.wrap('ping'));
  client.unwrap(server.wrap('pong'));
  expect([server.text, client.text]).toEqual(['ping', 'pong']);
}

describe('by default', () => {
  it('speaks TLS 1.3 with the hybrid group, in one round trip', async () => {
    const link = await handshake(new TlsContext({ roots }));
    const settled = {
      version: 'TLSv1.3',
      group: 'X25519MLKEM768',
      cipherSuite: 'TLS_AES_128_GCM_SHA256',
      resumed: false,
    };
    expect(link.client.session).toMatchObject({ ...settled, signatureScheme: 'ecdsa_secp256r1_sha256' });
    expect(link.server.session).toMatchObject({ ...settled, serverName: 'localhost', peerCertificates: [] });
    expect(link.client.session.peerCertificates[0].equals(serverCredential.chain[0])).toBe(true);
    expect(link.client.sends).toHaveLength(2);
    expectToTalk(link);
  });

  it('needs no retry with a server that lacks the hybrid group', async () => {
    const { client } = await handshake(new TlsContext({ roots }), { groups: ['P-256', 'X25519'] });
    expect([client.session.group, client.sends.length]).toEqual(['X25519', 2]);
  });

  it('spends a retry on the hybrid group if the client has it', async () => {
    const { client } = await handshake({ groups: ['X25519', 'X25519MLKEM768'] });
    expect([client.session.group, client.sends.length]).toEqual(['X25519MLKEM768', 3]);
  });

  it("trusts only Mozilla's roots", async () => {
    expect((await attempt({ roots: undefined })).errors.client).toBe('TlsCertificateError unknown_ca');
  });

  it('reads keys, chains and roots from PEM', async () => {
    const credentials = [{ key: toPem(rsa.key), chain: toPem(rsa.chain[0]) }];
    expectToTalk(await handshake({ roots: toPem(roots[0]) }, { credentials }));
  });
});

it.each(CIPHER_SUITES.map(({ name }) => name))('carries data with %s', async (name) => {
  const link = await handshake({ cipherSuites: [name] }, { credentials: [serverCredential, rsa] });
  expect(link.server.session.cipherSuite).toBe(name);
  expectToTalk(link);
});

it.each(CIPHER_SUITES.map(({ name }) => name))('carries data with %s and the Anycurve provider alone', async (name) => {
  const node = Security.getProvider('Node')!;
  const position = Security.getProviders().indexOf(node) + 1;
  const derivations = vi.spyOn(KDF.prototype, 'deriveKey');
  onTestFinished(() => {
    Security.insertProviderAt(node, position);
    derivations.mockRestore();
  });
  Security.removeProvider('Node');
  expectToTalk(await handshake({ cipherSuites: [name] }, { credentials: [serverCredential, rsa] }));
  expect(new Set(derivations.mock.contexts.map((kdf) => kdf.getProvider().getName()))).toEqual(new Set(['Anycurve']));
});

describe.each(VERSIONS)('in %s', (version) => {
  const versions = [version];

  it.each(GROUPS.filter(({ codes }) => codes[version]).map(({ name }) => name))(
    'agrees on a key with %s',
    async (name) => {
      const link = await handshake({ versions, groups: [name] }, { credentials: [rsa] });
      expect(link.server.session).toMatchObject({ version, group: name });
      expectToTalk(link);
    },
  );

  it.each(['P-384', 'P-521', 'brainpoolP256r1', 'brainpoolP384r1', 'brainpoolP512r1', 'Ed25519', 'Ed448'])(
    'authenticates both sides with %s and no further setting',
    async (type) => {
      const credentials = [authority.issue(type, { type })];
      const link = await handshake(
        { versions, credentials, groups: undefined },
        { credentials, clientAuth: 'require', groups: undefined },
      );
      expect(link.server.session.peerCertificates[0].subject.get('CN')).toBe(type);
      expect(link.client.session.peerCertificates[0].subject.get('CN')).toBe(type);
    },
  );

  it('exchanges keys and signs on a curve that nobody has named', async () => {
    const named = ECParameterSpec.named('brainpoolP256r1');
    const spec = named.withGenerator(generateKeys(named).publicKey.getW());
    const custom = {
      versions,
      groups: [{ codePoint: 0xfe01, spec, name: 'ours' }],
      signatureSchemes: [{ codePoint: 0xfe02, spec }],
    };
    const link = await handshake(custom, { ...custom, credentials: [authority.issue('custom', { type: spec })] });
    expect(link.client.session).toMatchObject({ group: 'ours', signatureScheme: '0xfe02' });
    expectToTalk(link);
  });

  it('fails when the two ends give one code point to different curves', async () => {
    const on = (name: string) => ({ versions, groups: [{ codePoint: 0xfe01, spec: ECParameterSpec.named(name) }] });
    const { errors } = await attempt(on('secp256k1'), on('P-256'));
    expect(Object.values(errors).sort()).toEqual([
      'TlsAlertError illegal_parameter',
      'TlsProtocolError illegal_parameter',
    ]);
  });

  it("picks the server's best application protocol, or refuses", async () => {
    const server = serverContext({ alpn: ['h2', 'http/1.1'] });
    const link = await handshake({ versions, alpn: ['http/1.1', 'h2'] }, server);
    expect([link.client.session.alpn, link.server.session.alpn]).toEqual(['h2', 'h2']);
    expect((await handshake({ versions }, server)).server.session.alpn).toBeUndefined();
    expect((await attempt({ versions, alpn: ['smtp'] }, server)).errors.client).toBe(
      'TlsAlertError no_application_protocol',
    );
  });

  it('picks the credential by server name, and by what the client can verify', async () => {
    const shop = authority.issue('shop', { hosts: ['*.shop.test', 'xn--bcher-kva.test'] });
    const server = serverContext({ credentials: [serverCredential, rsa, shop] });
    const served = async (serverName: string, signatureSchemes?: string[]) =>
      (
        await handshake({ versions, signatureSchemes }, server, { serverName })
      ).client.session.peerCertificates[0].subject.get('CN');
    expect(await served('WWW.shop.test.')).toBe('shop');
    expect(await served('bücher.test')).toBe('shop');
    expect(await served('localhost')).toBe('server');
    expect(await served('localhost', ['rsa_pss_rsae_sha384'])).toBe('rsa');
  });

  it('checks an IP address without sending it', async () => {
    expect((await handshake({ versions }, {}, { serverName: '127.0.0.1' })).server.session.serverName).toBeUndefined();
    expect((await attempt({ versions }, {}, { serverName: '127.0.0.2' })).errors.client).toBe(
      'TlsCertificateError bad_certificate',
    );
  });

  it('sends the client certificate whose issuer the server names', async () => {
    const credentials = [new Authority('Other').issue('stranger'), clientCredential];
    const { server } = await handshake({ versions, credentials }, { clientAuth: 'require' });
    expect(server.session.peerCertificates[0].subject.get('CN')).toBe('client');
  });

  it('lets a client without a certificate in only if one is merely requested', async () => {
    expect((await handshake({ versions }, { clientAuth: 'request' })).server.session.peerCertificates).toEqual([]);
    const { errors, server } = await attempt({ versions }, { clientAuth: 'require' });
    const alert = version === 'TLSv1.3' ? 'certificate_required' : 'handshake_failure';
    expect(errors).toEqual({ client: `TlsAlertError ${alert}`, server: `TlsCertificateError ${alert}` });
    expect(server.session).toBeUndefined();
  });

  it('verifies a client certificate that was merely requested', async () => {
    const credentials = [new Authority('Other').issue('stranger')];
    expect((await attempt({ versions, credentials }, { clientAuth: 'request' })).errors.server).toBe(
      'TlsCertificateError unknown_ca',
    );
  });

  it.each([
    ['from an unknown issuer', () => new Authority('Other').issue('server'), 'unknown_ca'],
    ['that has expired', () => authority.issue('server', { lifetime: -HOUR }), 'certificate_expired'],
    ['for another host', () => authority.issue('server', { hosts: ['other.test'] }), 'bad_certificate'],
    ['for clients only', () => authority.issue('server', { purposes: ['clientAuth'] }), 'unsupported_certificate'],
    [
      'that may not sign',
      () => authority.issue('server', { extensions: { keyUsage: ['keyAgreement'] } }),
      'unsupported_certificate',
    ],
  ])('refuses a certificate %s, unless told to go on', async (_, issue, alert) => {
    const server = serverContext({ credentials: [issue()] });
    const refused = await attempt({ versions }, server);
    expect(refused.errors).toEqual({ client: `TlsCertificateError ${alert}`, server: `TlsAlertError ${alert}` });
    expect(refused.client.session).toBeUndefined();
    expect((await handshake({ versions, allowUntrustedPeer: true }, server)).client.session.trustError?.alert).toBe(
      alert,
    );
  });

  it('refuses a revoked certificate, and a remembered one once its CRL has run out', async () => {
    const crl = (entries: object[]) =>
      createCrl({
        issuer: authority.certificate,
        signingKey: authority.key,
        thisUpdate: new Date(Date.now() - HOUR),
        nextUpdate: new Date(Date.now() + HOUR),
        entries,
      });
    const revoked = crl([
      { serialNumber: serverCredential.chain[0].serialNumber, revocationDate: new Date(Date.now() - HOUR) },
    ]);
    expect((await attempt({ versions, crls: [revoked] })).errors.client).toBe(
      'TlsCertificateError certificate_revoked',
    );

    let offset = 0;
    const client = clientContext({ versions, crls: [crl([])], clock: () => Date.now() + offset });
    await handshake(client);
    offset = 2 * HOUR;
    expect((await attempt(client)).errors.client).toBe('TlsCertificateError certificate_unknown');
  });

  it('remembers a valid chain only for its host, and only until it expires', async () => {
    let offset = 0;
    const client = clientContext({ versions, clock: () => Date.now() + offset });
    await handshake(client);
    expect((await attempt(client, {}, { serverName: 'other.test' })).errors.client).toBe(
      'TlsCertificateError bad_certificate',
    );
    offset = 91 * DAY;
    expect((await attempt(client)).errors.client).toBe('TlsCertificateError certificate_expired');
  });

  it('holds the chain to certificateSignatureSchemes', async () => {
    const strict = { versions, certificateSignatureSchemes: ['ecdsa_secp384r1_sha384'] };
    expect((await attempt(strict)).errors.client).toBe('TlsCertificateError unsupported_certificate');
    const credentials = [serverCredential, authority.issue('stronger', { hash: 'SHA-384' })];
    expect((await handshake(strict, { credentials })).client.session.peerCertificates[0].subject.get('CN')).toBe(
      'stronger',
    );
  });

  it('names the setting that a Brainpool certificate lacks', async () => {
    const credentials = [authority.issue('brainpool', { type: 'brainpoolP256r1' })];
    const { server } = await attempt({ versions, signatureSchemes: ['ecdsa_secp256r1_sha256'] }, { credentials });
    expect(server.engine.error?.message).toMatch(
      version === 'TLSv1.3'
        ? "brainpoolP256r1 needs ecdsa_brainpoolP256r1tls13_sha256 in the client's signatureSchemes"
        : "brainpoolP256r1 needs that curve in the client's groups",
    );
  });

  it('exports the same keying material at both ends, and different material for each label and context', async () => {
    const { client, server } = await handshake({ versions });
    const exported = ({ engine }: typeof client) =>
      [
        engine.exportKeyingMaterial('EXPORTER-a', 40),
        engine.exportKeyingMaterial('EXPORTER-b', 40),
        engine.exportKeyingMaterial('EXPORTER-a', 40, Uint8Array.of(1)),
      ].map(String);
    expect(exported(client)).toEqual(exported(server));
    expect(new Set(exported(client)).size).toBe(3);
    expect(() => client.engine.exportKeyingMaterial('', 8)).toThrow(/label/);
    expect(() => client.engine.exportKeyingMaterial('EXPORTER-a', 9000)).toThrow(/length/);
  });
});

describe('a server that shares nothing with the client says which setting is at fault', () => {
  it.each([
    [
      { versions: ['TLSv1.2'] },
      { versions: ['TLSv1.3'] },
      'protocol_version',
      /speaks TLSv1.2, but our versions are TLSv1.3/,
    ],
    [{ versions: ['TLSv1.3'] }, { versions: ['TLSv1.2'] }, 'protocol_version', /speaks TLSv1.3/],
    [{ groups: ['X448'] }, { groups: ['P-384'] }, 'handshake_failure', /groups/],
    [
      { cipherSuites: ['TLS_AES_128_GCM_SHA256'] },
      { cipherSuites: ['TLS_AES_256_GCM_SHA384'] },
      'handshake_failure',
      /cipherSuites/,
    ],
    [{ cipherSuites: ['ECDHE-RSA-AES128-GCM-SHA256'] }, {}, 'handshake_failure', /needs a suite/],
    [{}, { signatureSchemes: ['ed25519'] }, 'handshake_failure', /ecdsa_secp256r1_sha256 in our signatureSchemes/],
    [{}, { credentials: [], selectCredential: () => undefined }, 'unrecognized_name', /no credential/],
  ])('%j against %j', async (client, server, alert, message) => {
    const link = await attempt(client, server);
    expect(link.errors).toEqual({ client: `TlsAlertError ${alert}`, server: `TlsNegotiationError ${alert}` });
    expect(link.server.engine.error?.message).toMatch(message);
  });
});

describe('the extended master secret', () => {
  const without = { versions: ['TLSv1.2'], extendedMasterSecret: 'off' } as const;

  it('can be done without, at the price of resumption and exporters', async () => {
    const [client, server] = [clientContext(without), serverContext()];
    const first = await handshake(client, server);
    expect(() => first.server.engine.exportKeyingMaterial('EXPORTER-a', 8)).toThrow(/extended master secret/);
    expect((await handshake(client, server)).client.session.resumed).toBe(false);
  });

  it('can be required by either side', async () => {
    expect((await attempt(without, { extendedMasterSecret: 'required' })).errors.server).toBe(
      'TlsNegotiationError handshake_failure',
    );
    expect((await attempt({ extendedMasterSecret: 'required' }, without)).errors.client).toBe(
      'TlsNegotiationError handshake_failure',
    );
  });
});

describe('wrong options are refused at once', () => {
  const spec = ECParameterSpec.named('secp256k1');
  it.each([
    [{ rootz: [] }, /rootz is not supported/],
    [{ versions: ['TLSv1.1'] }, /TLSv1.1/],
    [{ versions: [] }, /versions/],
    [{ cipherSuites: ['TLS_RSA_WITH_AES_128_CBC_SHA'] }, /the choices are TLS_AES_128/],
    [{ versions: ['TLSv1.2'], groups: ['X25519MLKEM768'] }, /groups has nothing for TLSv1.2/],
    [{ groups: [{ codePoint: 23, spec }] }, /codePoint/],
    [
      {
        groups: [
          { codePoint: 0xfe00, spec },
          { codePoint: 0xfe00, spec },
        ],
      },
      /same codePoint/,
    ],
    [{ clientAuth: true }, /clientAuth/],
    [{ alpn: [''] }, /alpn/],
    [{ alpn: 'h2' }, /alpn/],
    [{ ticketKeys: [new Uint8Array(16)] }, /ticketKeys/],
    [{ sessionCache: {} }, /sessionCache/],
    [{ sessionLifetimeSeconds: 8 * 86_400 }, /sessionLifetimeSeconds/],
    [{ roots: 'ca.pem' }, /roots cannot be read/],
    [{ crls: ['text'] }, /crls must be/],
    [{ verifyPeer: false }, /verifyPeer must be a function/],
    [
      { credentials: [{ key: rsa.key, chain: serverCredential.chain }] },
      /does not belong to the certificate of CN=server/,
    ],
    [{ credentials: [{ key: rsa.key, chain: [] }] }, /1 to 16 certificates/],
  ])('case %#', (options, message) => {
    expect(() => new TlsContext(options)).toThrow(message);
    expect(() => new TlsContext(options)).toThrow(TlsError);
  });

  it('a client without a usable name', () => {
    expect(() => clientContext().createClientEngine()).toThrow(/needs a serverName/);
    for (const serverName of ['', 'example.test:443', 'a b', 'https://example.test', 'cafe:443']) {
      expect(() => clientContext().createClientEngine({ serverName })).toThrow(/serverName must be/);
    }
  });

  it('a server without credentials, or without roots for its clients', () => {
    expect(() => new TlsContext().createServerEngine()).toThrow(/needs credentials/);
    expect(() => serverContext({ roots: undefined, clientAuth: 'request' }).createServerEngine()).toThrow(
      /needs roots/,
    );
  });
});
