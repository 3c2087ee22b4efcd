// What compat has beyond node:tls, and what it does otherwise on purpose. The rest is compared in `differential`.
import { execFile, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import https from 'node:https';
import net from 'node:net';
import { join } from 'node:path';
import nodeTls from 'node:tls';
import { promisify } from 'node:util';
import { describeWith, program as installed, seededRandom, temporaryFolder } from '@anycurve/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CIPHER_SUITES } from '../src/algorithms/cipher-suites.ts';
import { chooseCiphers } from '../src/node/compat/cipher-string.ts';
import tls, * as named from '../src/node/compat/index.ts';
import { bundle } from './support/bundles.ts';
import { authority } from './support/pki.ts';
import { ca, closed, HOST, listen, pemOf, serverPem, textOf } from './support/sockets.ts';

const greeting = (options: object = {}) =>
  listen(tls.createServer({ ...serverPem, ...options }, (socket) => socket.end('hello').resume()));

describe('the module', () => {
  it('has every export of node:tls, by name and in the default export', () => {
    expect(Object.keys(named)).toEqual(expect.arrayContaining(Object.keys(nodeTls)));
    expect(Object.keys(tls)).toEqual(expect.arrayContaining(Object.keys(nodeTls)));
  });

  it('makes contexts through its default export, which a library may wrap to add a root', async () => {
    const { createSecureContext } = tls;
    onTestFinished(() => void (tls.createSecureContext = createSecureContext));
    const port = await greeting();
    tls.createSecureContext = (options) => {
      const secureContext = createSecureContext(options);
      secureContext.context.addCACert(ca);
      return secureContext;
    };
    expect(await textOf(tls.connect({ host: HOST, port }))).toBe('hello');
  });

  it('carries a connection over a secure pair', async () => {
    const server = tls.createSecurePair(tls.createSecureContext(serverPem), true);
    server.on('secure', () => server.cleartext.end('hello'));
    expect(await textOf(tls.connect({ socket: server.encrypted, ca }))).toBe('hello');
  });
});

describe('a connection', () => {
  it('takes Brainpool keys as objects on both sides', async () => {
    const [server, client] = ['server', 'client'].map((name) => authority.issue(name, { type: 'brainpoolP256r1' }));
    const port = await greeting({ key: server.key, cert: server.chain, ca, requestCert: true });
    const socket = tls.connect({ host: HOST, port, ca, ...pemOf(client), ecdhCurve: 'ffdhe2048:brainpoolP384r1' });
    await once(socket, 'secureConnect');
    expect(socket.getPeerCertificate().asn1Curve).toBe('brainpoolP256r1');
    expect(socket.getEphemeralKeyInfo()).toEqual({ type: 'ECDH', name: 'brainpoolP384r1', size: 384 });
    expect(await textOf(socket)).toBe('hello');
  });

  it.each([
    ['end', true],
    ['destroy', false],
  ] as const)('tells whether the peer sent close_notify: after its %s, %s', async (ending, expected) => {
    const port = await listen(
      nodeTls.createServer(serverPem, (socket) => socket.on('data', () => socket.write('a', () => socket[ending]()))),
    );
    const socket = tls.connect({ host: HOST, port, ca });
    socket.write('go');
    expect([await textOf(socket), socket.closeNotifyReceived]).toEqual(['a', expected]);
  });

  it.each([
    [{}, 'UNABLE_TO_VERIFY_LEAF_SIGNATURE', 'TLS_CERTIFICATE_REJECTED'],
    [{ ca, servername: 'other.test' }, 'ERR_TLS_CERT_ALTNAME_INVALID', 'TLS_CERTIFICATE_REJECTED'],
    [{ ca, ALPNProtocols: ['b'] }, 'ERR_SSL_TLSV1_ALERT_NO_APPLICATION_PROTOCOL', 'TLS_ALERT_RECEIVED'],
  ])("fails with Node's code, and ours as the cause: %#", async (options, code, ours) => {
    const port = await greeting({ ALPNProtocols: ['a'] });
    const [error] = await once(tls.connect({ host: HOST, port, ...options }), 'error');
    expect([error.code, error.cause.code]).toEqual([code, ours]);
  });

  it('sends nothing that was written early to a server that it does not trust', async () => {
    const server = nodeTls.createServer({ ...serverPem, maxVersion: 'TLSv1.2' });
    const socket = tls.connect({ host: HOST, port: await listen(server) }).on('error', () => undefined);
    socket.write('secret');
    const [accepted] = await once(server, 'secureConnection');
    expect(await textOf(accepted)).toBe('');
  });

  it('judges the server of a resumed session again', async () => {
    const port = await greeting();
    const careless = tls.connect({ host: HOST, port, rejectUnauthorized: false }).resume();
    const [session] = await once(careless, 'session');
    const codeWith = async (options: object) =>
      (await once(tls.connect({ host: HOST, port, session, ...options }), 'error'))[0].code;
    expect(await codeWith({})).toBe('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
    const checkServerIdentity = () => Object.assign(new Error('not pinned'), { code: 'PIN' });
    expect(await codeWith({ ca, checkServerIdentity })).toBe('PIN');
  });

  it('passes over a session of node:tls', async () => {
    const port = await greeting();
    const [session] = await once(nodeTls.connect({ host: HOST, port, ca }).resume(), 'session');
    expect(await textOf(tls.connect({ host: HOST, port, ca, session }))).toBe('hello');
  });

  it('fails to renegotiate, and goes on', async () => {
    const socket = tls.connect({ host: HOST, port: await greeting(), ca, maxVersion: 'TLSv1.2' });
    await once(socket, 'secureConnect');
    const text = textOf(socket);
    const error = await new Promise((resolve) => expect(socket.renegotiate({}, resolve)).toBe(false));
    expect(error).toMatchObject({ code: 'ERR_TLS_RENEGOTIATION_UNSUPPORTED' });
    expect(await text).toBe('hello');
  });

  it('is kept alive by an agent, and leaves its pool when the server closes it', async () => {
    const server = https.createServer(serverPem, (_, response) => response.end('hello'));
    const port = await listen(server);
    const sockets: named.TLSSocket[] = [];
    const createConnection = (options: object) => sockets[sockets.push(tls.connect({ ...options, ca })) - 1];
    const agent = Object.assign(new https.Agent({ keepAlive: true }), { createConnection });
    for (let request = 0; request < 2; request++) {
      const [response] = await once(https.get({ host: HOST, port, agent }), 'response');
      expect(await textOf(response)).toBe('hello');
      await new Promise(setImmediate);
    }
    server.closeAllConnections();
    await closed(sockets[0]);
    expect([sockets.length, Object.keys(agent.freeSockets)]).toEqual([1, []]);
  });
});

describe('options', () => {
  it.each([
    [{ pskCallback: () => null }, 'ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', /pskCallback/],
    [{ verifyPeer: () => false }, 'ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', /verifyPeer/],
    [{ crls: [] }, 'ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', /crls/],
    [{ ciphers: 'DEFAULT@SECLEVEL=3' }, 'ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', /SECLEVEL/],
    [{ ciphers: 'SUITEB128' }, 'ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', /Suite B/],
    [{ clientCertEngine: 'pkcs11' }, 'ERR_CRYPTO_CUSTOM_ENGINE_NOT_SUPPORTED', /clientCertEngine/],
    [{ maxVersion: 'TLSv1.1' }, 'ERR_TLS_INVALID_PROTOCOL_VERSION', /TLSv1.1 is not supported/],
    [{ secureProtocol: 'TLSv1_method' }, 'ERR_TLS_INVALID_PROTOCOL_METHOD', /TLSv1 is not supported/],
    [{ ciphers: 'AES128-SHA', maxVersion: 'TLSv1.2' }, 'ERR_SSL_NO_CIPHER_MATCH', /no suite for TLSv1.2/],
  ])('refuses %o', (options, code, message) => {
    const error = expect.objectContaining({ code, message: expect.stringMatching(message) });
    expect(() => tls.createServer(options as object)).toThrow(error);
    expect(() => tls.connect(options as object)).toThrow(error);
  });
});

describeWith([installed('openssl')], 'cipher strings', () => {
  it('select what they do in OpenSSL', () => {
    const words = 'ALL HIGH ECDHE aRSA aECDSA RSA AES AESGCM AES128 AES256 CHACHA20 SHA256 SHA384 TLSv1.2 kEECDH'.split(
      ' ',
    );
    const ours = CIPHER_SUITES.filter(({ version }) => version === 'TLSv1.2').map(({ opensslName }) => opensslName);
    const random = seededRandom('cipher strings');
    const pick = <Item>(items: Item[]) => items[random(1)[0] % items.length];
    const rule = () => `${pick(['', '', '!', '-', '+'])}${pick(words)}${pick(['', '', `+${pick(words)}`])}`;
    for (let round = 0; round < 60; round++) {
      const ciphers = [rule(), rule(), rule(), pick([rule(), '@STRENGTH']), 'AES128-SHA'].join(':');
      const listed = spawnSync('openssl', ['ciphers', ciphers], { encoding: 'utf8' }).stdout.trim();
      // OpenSSL fails where a string leaves no suite at all.
      if (!listed.includes('AES128-SHA')) continue;
      const chosen = chooseCiphers(ciphers).suites.map(({ opensslName }) => opensslName);
      const among = (names: string[]) => names.filter((name) => ours.includes(name));
      expect(among(chosen), ciphers).toEqual(among(listed.split(':')));
    }
  });
});

describe('a process', () => {
  const folder = temporaryFolder();
  const program = bundle(
    folder,
    `import cluster from 'node:cluster';
     import { once } from 'node:events';
     import tls from '../../src/node/compat/index.ts';
     const [pem, ca, host] = ${JSON.stringify([serverPem, ca, HOST])};
     const serve = () => tls.createServer(pem, (socket) => socket.end(String(process.pid)).resume()).listen(0, host);
     async function visit(port, options) {
       const socket = tls.connect({ host, port, ...options });
       let session;
       socket.on('session', (given) => (session = given));
       await once(socket, 'secureConnect');
       const seen = [socket.getProtocol(), socket.getCipher().name, socket.authorized, socket.isSessionReused()];
       return { seen, pid: String(await socket.toArray()), session };
     }
     async function alone() {
       const server = serve();
       await once(server, 'listening');
       if (process.argv[2] === 'replace') tls.setDefaultCACertificates([ca]);
       console.log(...(await visit(server.address().port).catch(({ code }) => ({ seen: [code] }))).seen);
       server.close();
     }
     async function primary() {
       const workers = [cluster.fork(), cluster.fork()];
       const [[{ port }]] = await Promise.all(workers.map((worker) => once(worker, 'listening')));
       const first = await visit(port, { ca });
       let next = first;
       while (next.pid === first.pid) next = await visit(port, { ca, session: first.session });
       console.log(...next.seen);
       cluster.disconnect();
     }
     if (process.argv[2] === 'unref') tls.connect({ host, port: process.argv[3], timeout: 1e6 }).unref();
     else if (process.argv[2] !== 'cluster') alone();
     else if (cluster.isPrimary) primary();
     else serve();`,
  );
  const run = (args: string[], env = {}) =>
    promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env }, timeout: 60_000 });

  it('shares its ticket keys with the other workers of a cluster', async () => {
    expect((await run([program, 'cluster'])).stdout).toBe('TLSv1.3 TLS_AES_256_GCM_SHA384 true true\n');
  });

  it('is not kept alive by a handshake that it has let go', async () => {
    const port = await listen(net.createServer((socket) => socket.on('error', () => undefined)));
    expect(await run([program, 'unref', String(port)])).toEqual({ stdout: '', stderr: '' });
  });

  it('obeys --tls-max-v1.2, --tls-cipher-list, --tls-keylog and setDefaultCACertificates', async () => {
    const log = join(folder, 'key log');
    const flags = ['--tls-max-v1.2', '--tls-cipher-list=ECDHE+CHACHA20'];
    const { stdout, stderr } = await run([...flags, program, 'replace'], { NODE_OPTIONS: `--tls-keylog="${log}"` });
    expect(stdout).toBe('TLSv1.2 ECDHE-ECDSA-CHACHA20-POLY1305 true false\n');
    expect(stderr).toMatch(/Using --tls-keylog makes TLS connections insecure/);
    expect(readFileSync(log, 'utf8')).toMatch(/^(CLIENT_RANDOM \w{64} \w{96}\n)\1$/);
    expect(statSync(log).mode & 0o777).toBe(0o600);
  });

  it('obeys NODE_TLS_REJECT_UNAUTHORIZED=0 with a warning, and no other value', async () => {
    const { stdout, stderr } = await run([program], { NODE_TLS_REJECT_UNAUTHORIZED: '0' });
    expect(stdout).toBe('TLSv1.3 TLS_AES_256_GCM_SHA384 false false\n');
    expect(stderr).toMatch(/Warning: Setting the NODE_TLS_REJECT_UNAUTHORIZED environment variable to '0'/);
    const other = await run([program], { NODE_TLS_REJECT_UNAUTHORIZED: 'false' });
    expect(other).toEqual({ stdout: 'UNABLE_TO_VERIFY_LEAF_SIGNATURE\n', stderr: '' });
  });

  it('trusts what NODE_EXTRA_CA_CERTS or --use-openssl-ca name', async () => {
    const path = join(folder, 'ca.pem');
    writeFileSync(path, ca);
    expect((await run([program], { NODE_EXTRA_CA_CERTS: path })).stdout).toMatch(/true false/);
    expect((await run(['--use-openssl-ca', program], { SSL_CERT_FILE: path })).stdout).toMatch(/true false/);
  });
});
