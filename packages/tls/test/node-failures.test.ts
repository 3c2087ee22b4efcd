import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer as createTcpServer } from 'node:net';
import { promisify } from 'node:util';
import { temporaryFolder } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { connect, TLSSocket } from '../src/node/index.ts';
import { bundle } from './support/bundles.ts';
import { clientCredential } from './support/pki.ts';
import { ca, drain, duplexPair, HOST, listen, pemOf, quiesce, serverPem } from './support/sockets.ts';

const folder = temporaryFolder();

/** Runs a program that must end by itself, and well, and returns what it printed. */
async function outputOf(program: string) {
  return (await promisify(execFile)(process.execPath, [bundle(folder, program)], { timeout: 60_000 })).stdout;
}

describe('a process', () => {
  it("outlives the errors of a server's own TLSSocket that nobody listens to", async () => {
    const output = await outputOf(`
      import { PassThrough, Duplex } from 'node:stream';
      import { TLSSocket } from '@anycurve/tls/node';
      const faults = [(from) => from.end(), (from) => from.write('EHLO example\\r\\n'), (from) => from.destroy(new Error())];
      for (const fault of faults) {
        const readable = new PassThrough();
        const transport = Duplex.from({ readable, writable: new PassThrough() });
        const socket = new TLSSocket(transport, { isServer: true, ...${JSON.stringify(serverPem)} });
        socket.on('close', (hadError) => console.log(hadError));
        fault(readable);
      }`);
    expect(output).toBe('true\ntrue\ntrue\n');
  });

  it('is not kept alive by the timers of a socket that it has let go', async () => {
    const port = await listen(createTcpServer((socket) => socket.on('error', () => undefined)));
    const output = await outputOf(`
      import { connect } from '@anycurve/tls/node';
      const socket = connect({ host: '${HOST}', port: ${port}, timeout: 3_600_000, handshakeTimeout: 3_600_000 });
      socket.once('connect', () => socket.unref());
      process.on('exit', () => console.log(socket.readyState));`);
    expect(output).toBe('open\n');
  });
});

describe('a socket delivers what arrived before', () => {
  async function secured() {
    const [near, far] = duplexPair();
    const client = connect({ ca, ecdhCurve: 'X25519', socket: near });
    const server = new TLSSocket(far, { isServer: true, ...serverPem });
    await Promise.all([once(client, 'secure'), once(server, 'secure')]);
    return { client, server, near, far };
  }

  const FORGED = Uint8Array.of(23, 3, 3, 0, 20, ...new Uint8Array(20));

  it.each([
    ['a forged record', ({ near }) => near.push(FORGED), 'bad_record_mac'],
    ["the peer's alert", ({ far }) => far.push(FORGED), 'bad_record_mac'],
  ])('%s', async (_, spoil, alert) => {
    const pair = await secured();
    pair.server.write('so far');
    await quiesce();
    spoil(pair);
    await quiesce();
    const { data, error } = await drain(pair.client);
    expect([String(data), error?.alert]).toEqual(['so far', alert]);
  });

  it.each([
    ['an error', new Error('reset'), /reset/],
    ['the close', undefined, /truncated/],
  ])('%s of a transport that was paused', async (_, cause, message) => {
    const { client, server, near } = await secured();
    server.write(Buffer.alloc(client.readableHighWaterMark));
    await quiesce();
    server.write('the rest');
    await quiesce();
    expect(near.readableLength).toBeGreaterThan(0);
    near.destroy(cause);
    await quiesce();
    const { data, error } = await drain(client);
    expect(String(data.subarray(client.readableHighWaterMark))).toBe('the rest');
    expect(error?.message).toMatch(message);
  });

  it('an error of the transport during a task', async () => {
    const [near, far] = duplexPair();
    let accept;
    const verifyPeer = () => new Promise((resolve) => (accept = resolve));
    const server = new TLSSocket(far, { isServer: true, ...serverPem, ca, requestCert: true, verifyPeer });
    connect({ ca, ecdhCurve: 'X25519', socket: near, ...pemOf(clientCredential) }).write('so far');
    await quiesce();
    far.destroy(new Error('reset'));
    await quiesce();
    accept(true);
    const { data, error } = await drain(server);
    expect([String(data), error?.message]).toEqual(['so far', 'reset']);
  });
});
