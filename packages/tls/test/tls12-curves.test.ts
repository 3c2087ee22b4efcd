// In TLS 1.2 a signature scheme is a hash and an algorithm. Only supported_groups says which curves a client has.
import { readFileSync } from 'node:fs';
import { ECParameterSpec } from '@anycurve/spi';
import { describeWith, program, temporaryFolder } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { supportedGroups } from '../src/messages/extensions.ts';
import { clientHello } from '../src/messages/hello.ts';
import { connect, createServer } from '../src/node/index.ts';
import { Files } from './compatibility/cases.ts';
import { REQUEST, runClient, startServer } from './compatibility/programs.ts';
import { attempt, handshake } from './support/link.ts';
import { authority } from './support/pki.ts';
import { rewrite, stage, without } from './support/scripted-peer.ts';
import { HOST, listen, textOf } from './support/sockets.ts';

const versions = ['TLSv1.2'] as const;
const [p256, p384, ed25519] = ['P-256', 'P-384', 'Ed25519'].map((type) => authority.issue(type, { type }));
const peerOf = ({ peerCertificates }) => peerCertificates[0].subject.get('CN');

describe('a TLS 1.2 server', () => {
  it('passes over a certificate whose curve the client did not list, although it lists the scheme of that name', async () => {
    const { client } = await handshake({ versions, groups: ['P-256'] }, { credentials: [p384, p256] });
    expect(peerOf(client.session)).toBe('P-256');
  });

  it('names the missing group if it has no other certificate', async () => {
    const { server } = await attempt({ versions, groups: ['X25519'] }, { credentials: [p256] });
    expect(server.engine.error?.message).toMatch(/curve in the client's groups/);
  });

  it('signs on a listed curve with the hash of another', async () => {
    const client = { versions, groups: ['P-384'], signatureSchemes: ['ecdsa_secp256r1_sha256'] };
    const { session } = (await handshake(client, { credentials: [p384] })).client;
    expect([peerOf(session), session.signatureScheme]).toEqual(['P-384', 'ecdsa_secp256r1_sha256']);
  });

  it('needs no group for an EdDSA certificate', async () => {
    const { client } = await handshake({ versions, groups: ['P-256'] }, { credentials: [p384, ed25519] });
    expect(peerOf(client.session)).toBe('Ed25519');
  });

  it('takes any curve for a client that lists no groups', async () => {
    const script = rewrite(clientHello, (hello) => without(hello, supportedGroups));
    const client = { versions, groups: ['P-256', 'P-384'] };
    const { link } = stage({ victim: 'server', client, server: { credentials: [p384, p256] } }, script);
    expect(peerOf((await link.settle()).client.session)).toBe('P-384');
  });

  it('takes a private scheme for the curve that both ends gave it', async () => {
    const spec = ECParameterSpec.named('secp256k1');
    const custom = { versions, signatureSchemes: [{ codePoint: 0xfe02, spec }] };
    const { client } = await handshake(custom, { ...custom, credentials: [authority.issue('k1', { type: spec })] });
    expect(peerOf(client.session)).toBe('k1');
  });

  it("accepts a client's certificate on a curve that it enables, with any hash, and on no other", async () => {
    const client = { versions, credentials: [p384] };
    const server = { clientAuth: 'require', signatureSchemes: ['ecdsa_secp256r1_sha256'] } as const;
    expect(peerOf((await handshake(client, server)).server.session)).toBe('P-384');
    expect((await attempt(client, { ...server, groups: ['P-256'] })).errors.server).toBe(
      'TlsProtocolError illegal_parameter',
    );
  });
});

describe('a TLS 1.2 client, whose server sends a certificate on a curve that is not in its groups,', () => {
  async function meetLenientServer(options: object) {
    const client = { versions, groups: ['X25519'], ...options };
    const { link, target, connection } = stage({ victim: 'client', client, server: { credentials: [p384] } });
    // The server is shown a list with P-384, and hashes the hello that was really sent.
    const { transcript } = connection;
    const honest = target.wrap().subarray(5);
    const changed = clientHello.decode(honest.slice());
    changed.extensions.set(supportedGroups, [29, 24]);
    const forged = clientHello.encode(changed);
    const add = transcript.add.bind(transcript);
    transcript.add = (message) => add(clientHello.matches(message) ? honest : message);
    link.server.accept(Uint8Array.of(22, 3, 3, forged.length >> 8, forged.length, ...forged));
    await link.settle();
    return target.engine;
  }

  it('accepts it if one of its schemes names that curve', async () => {
    expect(peerOf((await meetLenientServer({})).session)).toBe('P-384');
  });

  it('refuses it if none does', async () => {
    const { error } = await meetLenientServer({ signatureSchemes: ['ecdsa_secp256r1_sha256'] });
    expect(error?.alert).toBe('illegal_parameter');
    expect(error?.message).toMatch(/on P-384; add that curve to groups/);
  });
});

it('in TLS 1.3 the groups say nothing about certificates', async () => {
  const { client } = await handshake({ groups: ['X25519'] }, { credentials: [p384, p256] });
  expect(peerOf(client.session)).toBe('P-384');
});

describeWith([program('openssl'), program('gnutls-cli')], 'curves in TLS 1.2, with other programs', () => {
  const files = new Files(temporaryFolder());
  const credential = (type: string) => ({ key: readFileSync(files.key(type)), chain: readFileSync(files.cert(type)) });
  beforeAll(() => files.create());

  const clients = {
    OpenSSL: (port: number, curve: string, hash: string) =>
      runClient('openssl', [
        ...['s_client', '-quiet', '-tls1_2', '-connect', `${HOST}:${port}`, '-CAfile', files.ca],
        ...['-groups', curve, '-sigalgs', hash.replaceAll('SHA', 'ECDSA+SHA')],
      ]),
    GnuTLS: (port: number, curve: string, hash: string) =>
      runClient('gnutls-cli', [
        ...[HOST, '--port', String(port), '--x509cafile', files.ca, '--priority'],
        `NORMAL:-VERS-TLS1.3:-GROUP-ALL:+GROUP-SECP${curve.slice(2)}R1:-SIGN-ALL:${hash.replaceAll('SHA', '+SIGN-ECDSA-SHA')}`,
      ]),
  };

  describe.each(Object.keys(clients))('%s gets', (name) => {
    it.each([
      ['P-256', 'SHA384:SHA256', ['P-384', 'P-256']],
      ['P-384', 'SHA256', ['P-256', 'P-384']],
    ])('the certificate on %s, the one curve that it lists beside ECDSA with %s', async (curve, hashes, types) => {
      const server = createServer({ credentials: types.map(credential) }, (socket) =>
        socket.once('data', () => socket.end(`served ${socket.getCertificate().subject.CN}`)),
      );
      expect(await clients[name](await listen(server), curve, hashes)).toContain(`served ${curve}`);
    });
  });

  it("OpenSSL's server gets the client certificate whose curve our client listed", async () => {
    const [, port] = await startServer(
      'openssl',
      [
        ...['s_server', '-www', '-accept', `${HOST}:0`, '-Verify', '2', '-CAfile', files.ca],
        ...['-key', files.key('P-256'), '-cert', files.cert('P-256')],
      ],
      /ACCEPT \S+:(\d+)\n/,
    );
    const credentials = ['P-384', 'P-256'].map(credential);
    const ca = readFileSync(files.ca);
    const client = connect({ host: HOST, port: Number(port), ca, versions, groups: ['P-256'], credentials });
    client.write(REQUEST);
    expect(await textOf(client)).toContain('Subject: CN=P-256');
  });
});
