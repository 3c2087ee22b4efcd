import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import net, { type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import { describeWith, program, temporaryFolder } from '@anycurve/testing';
import { createCrl, createOcspRefusal, toPem } from '@anycurve/x509';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openTlsStream, type TlsEngine } from '../src/index.ts';
import { stapledStatus, statusFlag } from '../src/messages/extensions.ts';
import { clientHello, serverHello } from '../src/messages/hello.ts';
import { certificateStatus } from '../src/messages/tls12.ts';
import { certificate, encryptedExtensions } from '../src/messages/tls13.ts';
import { runClient, startServer } from './compatibility/programs.ts';
import { attempt, clientContext, handshake, serverContext, VERSIONS } from './support/link.ts';
import { Authority, authority, clientCredential, HOUR, serverCredential, statusOf } from './support/pki.ts';
import { play, raw, rewrite, without } from './support/scripted-peer.ts';

const good = statusOf(serverCredential);
const promising = authority.issue('must staple', { extensions: { tlsFeatures: [5] } });
const BAD_STATUS = 'TlsCertificateError bad_certificate_status_response';

describe.each(VERSIONS)('stapling in %s', (version) => {
  const asking = (peerStaple, more = {}) => ({ versions: [version], peerStaple, ...more });
  const stapling = (staple, credential = serverCredential) => ({
    credentials: [credential],
    selectStaple: () => staple,
  });
  const refusalOf = async (client, server) => (await attempt(client, server)).errors.client;

  it('happens only if the client asks', async () => {
    const selectStaple = vi.fn(async () => good);
    expect((await handshake(asking(undefined), { selectStaple })).client.session.staple).toBeUndefined();
    expect(selectStaple).not.toHaveBeenCalled();
    const verifyPeer = vi.fn();
    const { client, server } = await handshake(asking('require', { verifyPeer }), { selectStaple });
    expect([client.session.staple, verifyPeer.mock.calls[0][0].staple, server.tasks]).toEqual([good.der, good.der, 1]);
    expect(selectStaple).toHaveBeenCalledExactlyOnceWith(serverCredential.chain);
  });

  it('may be left out, unless it is required or the certificate promises it', async () => {
    await handshake(asking('request'));
    await handshake(asking('none'), stapling(undefined, promising));
    await handshake(asking('request'), stapling(statusOf(promising), promising));
    expect(await refusalOf(asking('require'), {})).toBe(BAD_STATUS);
    expect(await refusalOf(asking('request'), stapling(undefined, promising))).toBe(BAD_STATUS);
  });

  it.each([
    ['has expired', statusOf(serverCredential, 'good', -1)],
    ['says unknown', statusOf(serverCredential, 'unknown')],
    ['is about another certificate', statusOf(clientCredential)],
    ["is from the CA's namesake", statusOf(serverCredential, 'good', 1, new Authority())],
    ['is a refusal', createOcspRefusal('tryLater')],
    ['is no response', Uint8Array.of(1, 2, 3)],
  ])('fails if the staple %s, though the chain was accepted before and a CRL clears it', async (_, staple) => {
    const crl = createCrl({
      issuer: authority.certificate,
      signingKey: authority.key,
      nextUpdate: new Date(Date.now() + HOUR),
    });
    const client = clientContext(asking('request', { crls: [crl], sessionCache: false }));
    await handshake(client, stapling(good));
    expect(await refusalOf(client, stapling(staple))).toBe(BAD_STATUS);
    expect((await handshake(asking('unchecked'), stapling(staple))).client.session.staple).toEqual(
      staple.der ?? staple,
    );
  });

  it('fails for a revoked certificate, or shows that as the trustError', async () => {
    const server = stapling(statusOf(serverCredential, 'revoked'));
    expect(await refusalOf(asking('request'), server)).toBe('TlsCertificateError certificate_revoked');
    const { client } = await handshake(asking('request', { allowUntrustedPeer: true }), server);
    expect(client.session.trustError?.cause).toMatchObject({ code: 'REVOKED' });
  });

  it('cannot be required of a certificate that is itself a root', async () => {
    await handshake(asking('request', { roots: serverCredential.chain }), stapling(good));
    expect(await refusalOf(asking('require', { roots: serverCredential.chain }), stapling(good))).toBe(BAD_STATUS);
  });

  it.each([false, true])(
    'lets a session be resumed only while the last staple is current (allowUntrustedPeer: %s)',
    async (allowUntrustedPeer) => {
      let [now, staple] = [Date.now(), good];
      const client = clientContext(asking('require', { clock: () => now, allowUntrustedPeer }));
      const server = serverContext({ selectStaple: () => staple });
      const isResumed = async () => (await handshake(client, server)).client.session.resumed;
      expect([await isResumed(), await isResumed()]).toEqual([false, true]);
      [now, staple] = [now + 2 * HOUR, statusOf(serverCredential, 'good', 5)];
      expect([await isResumed(), await isResumed()]).toEqual([false, true]);
    },
  );

  it('does not resume past a demand for a staple, or after word of a revocation', async () => {
    let session;
    const server = serverContext(stapling(good));
    await handshake(asking('none'), server, { onSession: (each) => (session = each) });
    expect((await handshake(asking('require'), server, { session })).client.session.resumed).toBe(false);
    const client = clientContext(asking('request', { sessionCache: false }));
    expect((await handshake(client, server, { session })).client.session.resumed).toBe(true);
    await attempt(client, stapling(statusOf(serverCredential, 'revoked')));
    expect((await handshake(client, server, { session })).client.session.resumed).toBe(false);
  });

  it('serves for a client certificate in TLS 1.3 alone', async () => {
    const client = (staple) => ({ versions: [version], ...stapling(staple, promising) });
    const server = (peerStaple) => ({ clientAuth: 'require' as const, peerStaple });
    const errors = [
      await attempt(client(statusOf(promising)), server('require')),
      await attempt(client(undefined), server('request')),
    ];
    const expected = version === 'TLSv1.3' ? [undefined, BAD_STATUS] : [BAD_STATUS, undefined];
    expect(errors.map((each) => each.errors.server)).toEqual(expected);
  });

  it('takes a staple of up to 65,527 bytes, and refuses bad settings', async () => {
    await handshake(asking('unchecked'), stapling(new Uint8Array(65_527)));
    for (const staple of [new Uint8Array(65_528), new Uint8Array(), 'text']) {
      await expect(handshake(asking('unchecked'), stapling(staple))).rejects.toThrow(/[sS]taple/);
    }
    expect(() => clientContext(asking(true))).toThrow(/peerStaple must be one of/);
  });
});

describe('a peer that breaks the rules of stapling', () => {
  const scene = (version, peerStaple = 'request', victim: 'client' | 'server' = 'client') => ({
    victim,
    client: { versions: [version], peerStaple },
    server: { selectStaple: () => good },
  });
  const dropStatus = (message) => (certificateStatus.matches(message) ? [] : [message]);
  const inEntry = (extension, value) =>
    rewrite(certificate, ({ entries }) => entries[0].extensions.set(extension, value));

  it.each([
    ['staples unasked', scene('TLSv1.3', 'none'), inEntry(stapledStatus, good.der), 'unsupported_extension'],
    [
      'announces a staple unasked',
      scene('TLSv1.2', 'none'),
      rewrite(serverHello, ({ extensions }) => extensions.set(statusFlag, true)),
      'unsupported_extension',
    ],
    [
      'announces it in TLS 1.3',
      scene('TLSv1.3'),
      rewrite(encryptedExtensions, (block) => block.set(statusFlag, true)),
      'illegal_parameter',
    ],
    ['staples another kind of status', scene('TLSv1.3'), inEntry(raw(5), [2, 0, 0, 1, 0]), 'illegal_parameter'],
    ['staples nothing', scene('TLSv1.3'), inEntry(raw(5), [1, 0, 0, 0]), 'decode_error'],
    [
      'staples unannounced',
      scene('TLSv1.2'),
      rewrite(serverHello, (hello) => without(hello, statusFlag)),
      'unexpected_message',
    ],
    [
      'staples twice',
      scene('TLSv1.2'),
      (message) => (certificateStatus.matches(message) ? [message, message] : [message]),
      'unexpected_message',
    ],
    ['keeps back a required staple', scene('TLSv1.2', 'require'), dropStatus, 'bad_certificate_status_response'],
    [
      'asks in a malformed way',
      scene('TLSv1.3', 'none', 'server'),
      rewrite(clientHello, ({ extensions }) => extensions.set(raw(5), [1, 0])),
      'decode_error',
    ],
  ])('is refused if it %s', async (_, each, script, alert) => {
    expect(await play(each, script)).toMatchObject({ alert, established: false });
  });

  it('is not one that announces a staple and sends none, or asks for an unknown kind', async () => {
    expect((await play(scene('TLSv1.2'), dropStatus)).established).toBe(true);
    const unknown = rewrite(clientHello, ({ extensions }) => extensions.set(raw(5), [9, 9]));
    expect((await play(scene('TLSv1.2', 'none', 'server'), unknown)).established).toBe(true);
  });
});

async function listen(server: net.Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

function overSocket(engine: TlsEngine, socket: net.Socket) {
  onTestFinished(() => void socket.destroy());
  return openTlsStream(engine, Duplex.toWeb(socket.on('error', () => {})));
}

/** Our server, which closes each connection after its handshake. */
function serveOurs(options = {}) {
  const context = serverContext({ selectStaple: () => good, ...options });
  const handle = async (socket) => (await overSocket(context.createServerEngine(), socket)).writable.close();
  return listen(net.createServer((socket) => handle(socket).catch(() => {})));
}

async function stapleFrom(port: number, version) {
  const engine = clientContext({ versions: [version], peerStaple: 'require' }).createClientEngine({
    serverName: 'localhost',
  });
  return (await overSocket(engine, net.connect(port, '127.0.0.1'))).session.staple;
}

const pemOf = ({ key, chain }) => chain[0].toPem() + toPem(key);

it.each(VERSIONS)('stapling works both ways with node:tls in %s', async (version) => {
  const [pem, ca] = [pemOf(serverCredential), authority.certificate.toPem()];
  const theirs = tls.createServer({ key: pem, cert: pem }, (socket) => socket.on('error', () => {}));
  theirs.on('OCSPRequest', (_certificate, _issuer, callback) => callback(null, Buffer.from(good.der)));
  expect(await stapleFrom(await listen(theirs), version)).toEqual(good.der);

  const socket = tls.connect({
    host: '127.0.0.1',
    port: await serveOurs(),
    ca,
    maxVersion: version,
    requestOCSP: true,
  });
  onTestFinished(() => void socket.destroy());
  const [[staple]] = await Promise.all([once(socket, 'OCSPResponse'), once(socket, 'secureConnect')]);
  expect(new Uint8Array(staple)).toEqual(good.der);
});

describeWith([program('openssl')], 'stapling with OpenSSL', () => {
  const folder = temporaryFolder();
  const path = (name: string, contents) => (writeFileSync(join(folder, name), contents), join(folder, name));

  it.each(VERSIONS)('s_client -status gets ours in %s, and puts up with being asked for its own', async (version) => {
    const port = await serveOurs({ versions: [version], clientAuth: 'require', peerStaple: 'request' });
    const files = [
      '-CAfile',
      path('ca.pem', authority.certificate.toPem()),
      '-cert',
      path('client.pem', pemOf(clientCredential)),
    ];
    const output = await runClient('openssl', [
      's_client',
      '-connect',
      `127.0.0.1:${port}`,
      '-status',
      '-verify_return_error',
      '-ign_eof',
      ...files,
    ]);
    expect(output).toMatch(/OCSP Response Status: successful[^]*Cert Status: good/);
  });

  it.each(VERSIONS)("we get s_server's in %s", async (version) => {
    const files = ['-cert', path('server.pem', pemOf(serverCredential)), '-status_file', path('good.der', good.der)];
    const [, port] = await startServer(
      'openssl',
      ['s_server', '-accept', '127.0.0.1:0', '-www', ...files],
      /ACCEPT 127.0.0.1:(\d+)/,
    );
    expect(await stapleFrom(Number(port), version)).toEqual(good.der);
  });
});
