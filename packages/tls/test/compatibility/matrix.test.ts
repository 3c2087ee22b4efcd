// With `--mode table`, as `pnpm compatibility` runs it, this also writes docs/tls-compatibility.md.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { connect as connectTcp } from 'node:net';
import { ECParameterSpec } from '@anycurve/spi';
import { describeWith, program, temporaryFolder } from '@anycurve/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { RETRY_RANDOM } from '../../src/messages/hello.ts';
import { connect, createServer } from '../../src/node/index.ts';
import { HOST, listen, textOf } from '../support/sockets.ts';
import { type Case, CASES, Files, RETRY_GROUP } from './cases.ts';
import { chromiumPeer } from './chromium.ts';
import { curlPeer, gnutlsPeer, jdkPeer, nodePeers, opensslPeer } from './peers.ts';
import { type Peer, REQUEST } from './programs.ts';
import { Table } from './table.ts';

const files = new Files(temporaryFolder());
const page = randomBytes(20_000).toString('hex');
const RESPONSE = `HTTP/1.1 200 OK\r\nConnection: close\r\nAccess-Control-Allow-Origin: *\r\nContent-Length: ${page.length}\r\n\r\n${page}`;

/** A share for a group that no peer has makes its server ask again. */
const UNKNOWN_GROUP = { codePoint: 0xfe00, spec: ECParameterSpec.named('secp256k1') };

const hasRetry = (chunks: Uint8Array[]) => Buffer.concat(chunks).includes(Buffer.from(RETRY_RANDOM));

function ourOptions(test: Case, key: string | undefined) {
  return {
    ca: readFileSync(files.ca),
    ...(key && { key: readFileSync(files.key(key)), cert: readFileSync(files.cert(key)) }),
    versions: [test.version],
    cipherSuites: test.suite && [test.suite],
    groups: test.group && [test.group],
    ALPNProtocols: test.alpn && [test.alpn],
    recordsPerKey: test.keyUpdate ? 1 : undefined,
  };
}

function expectSession(test: Case, session, peerKey: string | undefined, retried: boolean) {
  expect(session).toMatchObject({ version: test.version, resumed: test.resume !== undefined, alpn: test.alpn });
  expect(session.peerCertificates[0]?.subject.get('CN')).toBe(peerKey);
  if (test.suite) expect(session.cipherSuite).toBe(test.suite);
  if (test.group) expect(session.group).toBe(test.group);
  if (test.retry) expect([retried, session.group]).toEqual([true, RETRY_GROUP]);
}

async function beClient(peer: Peer, test: Case) {
  const port = await peer.serve!(test);
  const options = { ...ourOptions(test, test.clientKey), ...(test.retry && { groups: [UNKNOWN_GROUP, RETRY_GROUP] }) };
  let session, client, received;
  for (let visit = 0; visit < (test.resume ? 2 : 1); visit++) {
    const socket = connectTcp({ port, host: HOST, noDelay: true });
    received = [];
    client = connect({ ...options, socket, servername: 'localhost', session }).on(
      'session',
      (next) => (session = next),
    );
    socket.on('data', (chunk) => received.push(chunk));
    client.write(REQUEST.slice(0, -2), () => client.write(REQUEST.slice(-2)));
    expect(await textOf(client)).toMatch(/^HTTP\/1.0 200 ok/i);
  }
  expectSession(test, client.tlsSession, test.key, hasRetry(received));
}

async function beServer(peer: Peer, test: Case) {
  const options = {
    ...ourOptions(test, test.key),
    ...(test.retry && { groups: [RETRY_GROUP] }),
    ...(test.resume && { [test.resume === 'id' ? 'ticketKeys' : 'sessionCache']: false }),
  };
  let session;
  const sent = [];
  const failures = [];
  const server = createServer(
    { ...options, requestCert: test.clientKey !== undefined, allowHalfOpen: true, noDelay: true },
    (socket) =>
      socket.once('data', () => {
        session = socket.tlsSession;
        socket.end(RESPONSE).resume();
      }),
  );
  server.on('tlsClientError', ({ message }) => failures.push(message));
  server.on('connection', (socket) => {
    const write = socket.write.bind(socket);
    sent.length = 0;
    socket.write = (chunk, ...rest) => sent.push(Buffer.from(chunk)) && write(chunk, ...rest);
  });
  const fetched = await peer.fetch(test, await listen(server)).catch(String);
  expect(fetched.includes(page), `${fetched.slice(-500)} ${failures}`).toBe(true);
  expectSession(test, session, test.clientKey, hasRetry(sent));
}

describeWith([program('openssl')], 'compatibility', () => {
  const table = new Table();
  beforeAll(() => files.create());
  afterAll(() => (process.env.MODE === 'table' ? table.write() : undefined));

  for (const peer of [
    opensslPeer(files),
    gnutlsPeer(files),
    jdkPeer(files),
    ...nodePeers(files),
    curlPeer(files),
    chromiumPeer(files),
  ]) {
    describeWith(peer.requirements, peer.name, () => {
      afterAll(() => peer.stop?.());
      for (const [role, theirs, play] of [
        ['client', 'server', beClient],
        ['server', 'client', beServer],
      ] as const) {
        const cases = role === 'client' && !peer.serve ? [] : CASES.filter((test) => !peer.lacks(test, theirs));
        for (const test of cases) {
          it(`our ${role}, ${test.version}, ${test.title}`, async () => {
            table.record(peer, test, role, false);
            await play(peer, test);
            table.record(peer, test, role, true);
          });
        }
      }
    });
  }
});
