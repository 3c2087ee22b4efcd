import { randomBytes, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { createServer as createNetServer } from 'node:net';
import { join } from 'node:path';
import * as nodeTls from 'node:tls';
import { temporaryFolder } from '@anycurve/testing';
import { encodePem, encryptPrivateKey, KeyStore } from '@anycurve/x509';
import { describe, expect, it } from 'vitest';
import { TlsContext } from '../src/index.ts';
import { connect, createSecureContext, createServer, TLSSocket } from '../src/node/index.ts';
import { clientContext, End, VERSIONS } from './support/link.ts';
import { Authority, authority, clientCredential, roots, serverCredential } from './support/pki.ts';
import { ca, closed, drain, duplexPair, HOST, listen, pemOf, quiesce, serverPem, textOf } from './support/sockets.ts';

const folder = temporaryFolder();
const echo = (socket) => socket.pipe(socket);
const quick = { ca, ecdhCurve: 'X25519:P-256' };

/** Two of our sockets over a pipe in memory. */
function socketPair({ client = {}, server = {}, pieceBytes = Infinity } = {}) {
  const [near, far] = duplexPair(pieceBytes);
  return {
    near,
    far,
    client: connect({ ...quick, socket: near, ...client }),
    server: new TLSSocket(far, { ...serverPem, isServer: true, ...server }),
  };
}

describe.each(VERSIONS)('in %s', (maxVersion) => {
  it('has the properties and methods of node:tls, with the same values', async () => {
    const seen = [];
    const describeSocket = (socket) => ({
      encrypted: socket.encrypted,
      authorized: socket.authorized,
      authorizationError: socket.authorizationError,
      alpn: socket.alpnProtocol,
      servername: socket.servername,
      protocol: socket.getProtocol(),
      cipher: socket.getCipher(),
      reused: socket.isSessionReused(),
      peer: socket.getPeerCertificate(),
      own: socket.getCertificate().fingerprint256,
      serial: socket.getPeerX509Certificate().serialNumber,
      address: socket.remoteAddress,
      state: socket.readyState,
    });
    for (const tls of [nodeTls, { connect, createServer }]) {
      const shared = {
        ca,
        maxVersion,
        ALPNProtocols: ['h2'],
        ciphers: 'TLS_AES_128_GCM_SHA256:ECDHE-ECDSA-AES128-GCM-SHA256',
      };
      const server = tls.createServer({ ...shared, ...serverPem, requestCert: true });
      const client = tls.connect(await listen(server), HOST, {
        ...shared,
        ...pemOf(clientCredential),
        servername: 'localhost',
      });
      const [[accepted]] = await Promise.all([once(server, 'secureConnection'), once(client, 'secureConnect')]);
      seen.push([client, accepted].map(describeSocket));
      accepted.end();
      await textOf(client);
    }
    expect(seen[1]).toEqual(seen[0]);
  });

  it('logs the same secrets and exports the same material as node:tls', async () => {
    const [ours, theirs] = [[], []];
    const server = createServer(serverPem).on('keylog', (line) => ours.push(String(line)));
    const client = nodeTls
      .connect({ ca, maxVersion, host: HOST, port: await listen(server) })
      .on('keylog', (line) => theirs.push(String(line)));
    const [socket] = await once(server, 'secureConnection');
    socket.write('x');
    await once(client, 'data');
    for (const context of [undefined, Buffer.from('context')]) {
      expect(socket.exportKeyingMaterial(70, 'EXPORTER-test', context)).toEqual(
        client.exportKeyingMaterial(70, 'EXPORTER-test', context),
      );
    }
    expect(ours.sort()).toEqual(theirs.sort());
    expect(ours).toHaveLength(maxVersion === 'TLSv1.3' ? 5 : 1);
    socket.resume();
    await closed(client.end());
  });

  it('echoes a large write that was made before the handshake, and both ends close', async () => {
    const data = randomBytes(3 * 2 ** 20);
    const server = createServer(serverPem, echo);
    const serverClosed = once(server, 'secureConnection').then(([socket]) => closed(socket));
    const client = connect({ ...quick, maxVersion, host: HOST, port: await listen(server) });
    const clientClosed = closed(client);
    const result = await drain(client.end(data));
    expect([result.error, result.data.equals(data), client.bytesWritten]).toEqual([undefined, true, data.length]);
    expect([await clientClosed, await serverClosed]).toEqual([false, false]);
  });

  it.each([1, 7, 5000])(
    'loses nothing over a Duplex that cuts everything into pieces of %i bytes',
    async (pieceBytes) => {
      const data = randomBytes(40_000);
      const { client, server } = socketPair({ pieceBytes, client: { maxVersion } });
      echo(server);
      expect((await drain(client.end(data))).data.equals(data)).toBe(true);
    },
  );

  it('holds a writer back while the reader does not read', async () => {
    const data = randomBytes(4 * 2 ** 20);
    const { client, server, far } = socketPair({ client: { maxVersion } });
    let written = false;
    expect(client.write(data, () => (written = true))).toBe(false);
    await quiesce();
    expect(written).toBe(false);
    expect(server.readableLength).toBeGreaterThan(0);
    expect(server.readableLength + far.readableLength).toBeLessThan(2 ** 20);
    client.end().resume();
    expect((await drain(server)).data.equals(data)).toBe(true);
    expect(written).toBe(true);
  });

  it.each(['end', 'destroy'])(
    'delivers what arrived, and then reports truncation, when the transport meets its %s',
    async (how) => {
      const { client, server, near, far } = socketPair({ client: { maxVersion } });
      server.on('error', () => undefined).write('all that was sent');
      await quiesce();
      if (how === 'end') far.end();
      else near.destroy();
      await quiesce();
      const { data, error } = await drain(client);
      expect([String(data), error?.code]).toEqual(['all that was sent', 'TLS_TRUNCATED']);
    },
  );

  it('still answers after the peer has ended, with allowHalfOpen', async () => {
    const { client, server } = socketPair({ client: { maxVersion }, server: { allowHalfOpen: true } });
    const answer = textOf(client.end('question'));
    expect(await textOf(server)).toBe('question');
    await quiesce();
    server.end('answer');
    expect(await answer).toBe('answer');
  });

  it('announces a session to an application that never reads, and resumes it on a server with the same ticket keys', async () => {
    const first = createServer(serverPem, (socket) => socket.write('unread'));
    const client = connect({ ...quick, maxVersion, host: HOST, port: await listen(first) });
    const [session] = await once(client, 'session');
    expect(client.getSession()).toEqual(session);
    client.destroy();

    const resumes = async (port) => {
      const socket = connect({ ...quick, maxVersion, host: HOST, port, session });
      await once(socket, 'secureConnect');
      socket.destroy();
      return socket.isSessionReused() && socket.getPeerCertificate().subject.CN;
    };
    const port = first.address().port;
    first.setSecureContext(serverPem);
    expect(await resumes(port)).toBe('server');

    const second = createServer({ ...serverPem, ticketKeys: first.getTicketKeys() });
    const [shared] = await once(
      connect({ ...quick, maxVersion, host: HOST, port })
        .end()
        .resume(),
      'session',
    );
    const roaming = connect({ ...quick, maxVersion, host: HOST, port: await listen(second), session: shared });
    await once(roaming, 'secureConnect');
    expect(roaming.destroy().isSessionReused()).toBe(true);

    first.setTicketKeys(randomBytes(48));
    expect(await resumes(port)).toBe(false);
  });

  it('tells the peer why it gives up', async () => {
    const server = createServer(serverPem);
    const refused = once(server, 'tlsClientError');
    const [error] = await once(connect({ maxVersion, host: HOST, port: await listen(server) }), 'error');
    expect([error.code, error.cause.code]).toEqual(['TLS_CERTIFICATE_REJECTED', 'UNTRUSTED']);
    expect((await refused)[0]).toMatchObject({ code: 'TLS_ALERT_RECEIVED', alert: 'unknown_ca' });
  });
});

describe('a socket', () => {
  it.each(['RSA', 'P-521', 'Ed25519'])('describes a certificate with a key of %s as Node does', async (type) => {
    const credential = authority.issue('a\\, b,OU=one,OU=two,O=Bücher', { type });
    const { client } = socketPair({ server: pemOf({ ...credential, chain: [...credential.chain, ...roots] }) });
    await once(client, 'secureConnect');
    expect(client.getPeerCertificate()).toEqual(new X509Certificate(credential.chain[0].der).toLegacyObject());
    expect(client.getPeerCertificate(true).issuerCertificate.issuerCertificate.subject.CN).toBe('Test Root');
  });

  it('describes a Brainpool certificate', async () => {
    const { client } = socketPair({ server: pemOf(authority.issue('brainpool', { type: 'brainpoolP256r1' })) });
    await once(client, 'secureConnect');
    expect(client.getPeerCertificate()).toMatchObject({ asn1Curve: 'brainpoolP256r1', bits: 256 });
  });

  it('declines when node:tls asks to renegotiate', async () => {
    const client = nodeTls.connect({
      ca,
      maxVersion: 'TLSv1.2',
      host: HOST,
      port: await listen(createServer(serverPem, echo)),
    });
    await once(client, 'secureConnect');
    client
      .on('error', () => undefined)
      .resume()
      .renegotiate({}, () => undefined);
    expect((await once(client, 'error'))[0].message).toMatch(/no renegotiation/);
  });

  it('shows why a peer is not authorized, with rejectUnauthorized off', async () => {
    const stranger = pemOf(new Authority('Other').issue('stranger'));
    const lenient = { rejectUnauthorized: false };
    const { client, server } = socketPair({
      client: { ...lenient, ...stranger, servername: 'other.test' },
      server: { ...lenient, ca, requestCert: true },
    });
    await once(server, 'secure');
    expect([client.authorized, client.authorizationError]).toEqual([false, 'HOSTNAME_MISMATCH']);
    expect([server.authorized, server.authorizationError]).toEqual([false, 'UNTRUSTED']);
  });

  it('lets checkServerIdentity replace the check of the name, but not of the chain', async () => {
    const outcome = async (options) => {
      const { client, server } = socketPair({ client: options });
      server.on('error', () => undefined);
      return once(client, 'secureConnect').then(
        () => client.authorizationError ?? 'authorized',
        (error) => `refused ${error.cause.code}`,
      );
    };
    const { checkServerIdentity } = nodeTls;
    expect(await outcome({ servername: 'other.test', checkServerIdentity: () => undefined })).toBe('authorized');
    expect(await outcome({ servername: 'localhost', checkServerIdentity })).toBe('authorized');
    expect(await outcome({ servername: 'other.test', checkServerIdentity })).toBe(
      'refused ERR_TLS_CERT_ALTNAME_INVALID',
    );
    expect(await outcome({ servername: 'other.test', checkServerIdentity, rejectUnauthorized: false })).toBe(
      'ERR_TLS_CERT_ALTNAME_INVALID',
    );
    expect(await outcome({ ca: undefined, checkServerIdentity: () => undefined })).toBe('refused UNTRUSTED');
  });

  it('sends nothing that was written early if the application gives up at secureConnect', async () => {
    const { client, server, far } = socketPair();
    client.on('secureConnect', () => client.destroy()).write('secret');
    const received = drain(server);
    await closed(client);
    far.push(null);
    expect((await received).data).toHaveLength(0);
  });

  it('gives up on a silent peer, in both roles', async () => {
    const client = connect({ ca, host: HOST, port: await listen(createNetServer()), handshakeTimeout: 20 });
    expect((await once(client, 'error'))[0].code).toBe('TLS_HANDSHAKE_TIMEOUT');
    const server = createServer({ ...serverPem, handshakeTimeout: 20 });
    const [, silent] = duplexPair();
    server.emit('connection', silent);
    expect((await once(server, 'tlsClientError'))[0].code).toBe('TLS_HANDSHAKE_TIMEOUT');
    expect(silent.destroyed).toBe(true);
  });

  it('emits timeout when idle, and is destroyed by its signal', async () => {
    const controller = new AbortController();
    const { client } = socketPair({ client: { timeout: 10, signal: controller.signal } });
    await once(client, 'timeout');
    expect(client.destroyed).toBe(false);
    controller.abort();
    expect((await once(client, 'error'))[0].name).toBe('AbortError');
  });

  it('passes on the error of a transport that cannot connect', async () => {
    expect((await once(connect(join(folder, 'absent.sock')), 'error'))[0].code).toBe('ENOENT');
  });

  it('works over a Unix socket', async () => {
    const path = join(folder, 'tls.sock');
    const server = createServer(serverPem, echo);
    await once(server.listen(path), 'listening');
    expect(await textOf(connect(path, quick).end('local'))).toBe('local');
    server.close();
  });

  it('does not pile up answers for a peer that asks for key updates and never reads', async () => {
    const [near, far] = duplexPair();
    const server = new TLSSocket(far, { ...serverPem, isServer: true });
    const client = new End(clientContext().createClientEngine({ serverName: 'localhost' }));
    near.write(client.wrap());
    await quiesce();
    near.write(await client.accept(near.read()).run());
    for (let count = 0; count < 6000; count++) {
      client.engine.updateKeys({ askPeer: true });
      near.write(client.wrap());
    }
    near.write(client.wrap('done'));
    expect(String((await once(server, 'data'))[0])).toBe('done');
    expect(far.writableLength).toBeLessThan(far.writableHighWaterMark + 100);
  });
});

describe('a server', () => {
  const shop = pemOf(authority.issue('shop', { hosts: ['*.shop.test'] }));
  const served = async (port, servername) => {
    const client = connect({ ...quick, host: HOST, port, servername });
    await once(client, 'secureConnect');
    return client.destroy().getPeerCertificate().subject.CN;
  };

  it('chooses a certificate with addContext', async () => {
    const server = createServer(serverPem);
    server.addContext('*.shop.test', shop);
    const port = await listen(server);
    expect([await served(port, 'www.shop.test'), await served(port, 'localhost')]).toEqual(['shop', 'server']);
  });

  it('chooses a certificate with SNICallback, and outlives one that fails', async () => {
    const SNICallback = (name, callback) => {
      if (name === 'throws.test') throw new Error('no such tenant');
      setImmediate(() => callback(null, name.endsWith('.shop.test') ? createSecureContext(shop) : undefined));
    };
    const port = await listen(createServer({ ...serverPem, SNICallback }));
    await expect(served(port, 'throws.test')).rejects.toMatchObject({ alert: 'internal_error' });
    expect([await served(port, 'www.shop.test'), await served(port, 'localhost')]).toEqual(['shop', 'server']);
  });

  it('takes its key encrypted, in PKCS#12, as objects, or in a context', async () => {
    const { key, chain } = serverCredential;
    const store = new KeyStore();
    store.setKeyEntry('server', key, [...chain, ...roots]);
    for (const options of [
      {
        key: encodePem('ENCRYPTED PRIVATE KEY', encryptPrivateKey(key, 'pass')),
        cert: serverPem.cert,
        passphrase: 'pass',
      },
      { pfx: store.store({ format: 'PKCS#12', password: 'pass' }), passphrase: 'pass' },
      { key, cert: chain },
      { key: [shop.key, Buffer.from(serverPem.key)], cert: [serverPem.cert, shop.cert] },
      { secureContext: new TlsContext({ credentials: [serverCredential] }) },
    ]) {
      expect(await served(await listen(createServer(options)), 'localhost')).toBe('server');
    }
  });
});

describe('an option that would be ignored is refused', () => {
  it.each([
    [{ pskCallback: () => null }, /pskCallback is not supported/],
    [{ secureProtocol: 'TLSv1_2_method' }, /use minVersion and maxVersion/],
    [{ secureOptions: 0x4000 }, /secureOptions/],
    [{ dhparam: 'auto' }, /finite-field/],
    [{ rejectUnauthorised: false }, /rejectUnauthorised is not supported/],
    [{ honorCipherOrder: false }, /honorCipherOrder/],
    [{ minVersion: 'TLSv1' }, /minVersion must be/],
    [{ minVersion: 'TLSv1.3', maxVersion: 'TLSv1.2' }, /above maxVersion/],
    [{ ciphers: 'HIGH:!aNULL' }, /cannot have HIGH/],
    [{ sigalgs: 'RSA+SHA1' }, /cannot have RSA\+SHA1/],
    [{ ecdhCurve: 'X25519', groups: ['X448'] }, /groups is given twice/],
    [{ key: serverPem.key }, /must come in pairs/],
    [{ ca: 'not a certificate' }, /ca cannot be read/],
    [{ handshakeTimeout: -1 }, /handshakeTimeout/],
    [{ ALPNProtocols: Buffer.from([5, 104]) }, /middle of a name/],
    [{ secureContext: createSecureContext(), ca }, /beside secureContext/],
    [{ secureContext: nodeTls.createSecureContext() }, /must come from createSecureContext/],
  ])('case %#', (options, message) => {
    expect(() => connect({ socket: duplexPair()[0], ...options })).toThrow(message);
    expect(() => createServer(options)).toThrow(message);
  });

  it('and so are a session of another library, an event that never comes, and trust that is chosen by name', () => {
    expect(() => connect({ socket: duplexPair()[0], session: Buffer.from('3082010a020101', 'hex') })).toThrow(
      /not a session that this library saved/,
    );
    expect(() => createServer(serverPem).on('OCSPRequest', () => undefined)).toThrow(/OCSPRequest/);
    expect(() => createServer(serverPem).addContext('a.test', { ...serverPem, ca })).toThrow(/ca is not supported/);
  });
});
