import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { Readable } from 'node:stream';
import { createServer as createNodeTlsServer } from 'node:tls';
import { WebSocket } from 'undici';
import { describe, expect, it } from 'vitest';
import { createWebSocketStream, WebSocket as PausableWebSocket, WebSocketServer } from 'ws';
import { openTlsStream, webSocketStreams } from '../src/index.ts';
import { clientContext, serverContext, VERSIONS } from './support/link.ts';
import { HOST, listen, quiesce, serverPem } from './support/sockets.ts';
import { collect, transports } from './support/web-streams.ts';

const clientEngine = (settings = {}, options = {}) =>
  clientContext(settings).createClientEngine({ serverName: 'localhost', ...options });

async function open({ client = {}, server = {}, engine = {}, options = {} } = {}) {
  const { near, far, cut } = transports();
  const [ours, theirs] = await Promise.all([
    openTlsStream(clientEngine(client, engine), near, options),
    openTlsStream(serverContext({ allowHalfOpen: true, ...server }).createServerEngine(), far),
  ]);
  return { client: ours, server: theirs, cut };
}

async function send({ writable }, data) {
  const writer = writable.getWriter();
  await writer.write(data);
  await writer.close();
}

const BREAKING_BYTES = 10_000;

/** Passes writes on, and fails at the first long one. */
function breakable(writable) {
  const writer = writable.getWriter();
  return new WritableStream({
    write: (chunk) => (chunk.length < BREAKING_BYTES ? writer.write(chunk) : Promise.reject(new Error('broken'))),
  });
}

describe.each(VERSIONS)('over Web Streams in %s', (version) => {
  const client = { versions: [version] };

  it('a large write is echoed, and both directions end', async () => {
    const data = randomBytes(2 ** 20);
    const pair = await open({
      client,
      server: { verifyPeer: async () => true, selectCredential: async () => undefined },
    });
    const [echoed] = await Promise.all([
      collect(pair.client),
      send(pair.client, data),
      pair.server.readable.pipeTo(pair.server.writable),
    ]);
    expect([pair.client.session.version, echoed.equals(data)]).toEqual([version, true]);
  });

  it('a writer waits while the reader does not read', async () => {
    const pair = await open({ client });
    const writer = pair.client.writable.getWriter();
    let written = 0;
    const writing = (async () => {
      for (; written < 100; written++) await writer.write(new Uint8Array(16_384));
      await writer.close();
    })();
    await quiesce();
    expect(written).toBeLessThan(10);
    expect((await Promise.all([collect(pair.server), writing]))[0]).toHaveLength(100 * 16_384);
  });

  it('the session arrives although nobody reads', async () => {
    const sessions = [];
    await open({ client, engine: { onSession: (session) => sessions.push(session) } });
    await quiesce();
    expect(sessions).toHaveLength(1);
  });

  it('what arrived is delivered before a truncation is reported', async () => {
    const pair = await open({ client });
    await pair.server.writable.getWriter().write(Buffer.from('so far'));
    await quiesce();
    pair.cut();
    await quiesce();
    const chunks = [];
    await expect(collect(pair.client, chunks)).rejects.toMatchObject({ code: 'TLS_TRUNCATED' });
    expect(String(Buffer.concat(chunks))).toBe('so far');
    await expect(send(pair.client, Uint8Array.of(1))).rejects.toMatchObject({ code: 'TLS_TRUNCATED' });
  });

  it('a failed handshake rejects on both sides, each with its own view', async () => {
    const { near, far } = transports();
    const results = await Promise.allSettled([
      openTlsStream(clientEngine({ ...client, roots: [] }), near),
      openTlsStream(serverContext().createServerEngine(), far),
    ]);
    expect(results.map(({ reason }) => `${reason.code} ${reason.alert}`)).toEqual([
      'TLS_CERTIFICATE_REJECTED unknown_ca',
      'TLS_ALERT_RECEIVED unknown_ca',
    ]);
  });
});

describe('openTlsStream', () => {
  it('gives up on a silent peer', async () => {
    await expect(openTlsStream(clientEngine(), transports().near, { handshakeTimeout: 10 })).rejects.toMatchObject({
      code: 'TLS_HANDSHAKE_TIMEOUT',
    });
  });

  it('is abandoned by its signal, which the peer does not take for a close', async () => {
    const controller = new AbortController();
    const { client, server } = await open({ options: { signal: controller.signal } });
    controller.abort();
    await expect(collect(client)).rejects.toMatchObject({ name: 'AbortError' });
    await expect(collect(server)).rejects.toThrow();
  });

  it.each(['signal', 'abort'])('ends a write that the peer holds back, by %s', async (way) => {
    const [controller, reason] = [new AbortController(), new Error('enough')];
    const { client, server } = await open({ options: { signal: controller.signal } });
    const writer = client.writable.getWriter();
    const outcome = writer.write(new Uint8Array(2 ** 20)).catch((error) => error);
    await quiesce();
    await (way === 'signal' ? controller : writer).abort(reason);
    expect(await outcome).toBe(reason);
    await expect(collect(server)).rejects.toBe(reason);
  });

  it('lets go of the transport after a write that fails', async () => {
    const { client, server } = await open();
    await expect(client.writable.getWriter().write('text')).rejects.toThrow('Uint8Array');
    await expect(collect(server)).rejects.toThrow('Uint8Array');
  });

  it.each([
    ['a close_notify', (writer) => writer.close(), undefined],
    ['nothing', () => undefined, 'broken'],
  ])('delivers what a transport holds when a write to it fails, with %s after the data', async (_, finish, failure) => {
    const up = new TransformStream();
    const down = new TransformStream({}, {}, { highWaterMark: Infinity });
    const [client, server] = await Promise.all([
      openTlsStream(clientEngine(), { readable: down.readable, writable: breakable(up.writable) }),
      openTlsStream(serverContext().createServerEngine(), { readable: up.readable, writable: down.writable }),
    ]);
    const writer = server.writable.getWriter();
    await writer.write(new Uint8Array(2 ** 19));
    await finish(writer);
    await expect(client.writable.getWriter().write(new Uint8Array(BREAKING_BYTES))).rejects.toThrow('broken');
    const chunks = [];
    const error = await collect(client, chunks).then(
      () => undefined,
      ({ message }) => message,
    );
    expect([Buffer.concat(chunks).length, error]).toEqual([2 ** 19, failure]);
  });

  it('refuses an unknown option, and a chunk that is not bytes', async () => {
    await expect(openTlsStream(clientEngine(), transports().near, { timeout: 1 })).rejects.toThrow(
      /timeout is not supported/,
    );
    await expect(send((await open()).client, 'text')).rejects.toThrow(/must be a Uint8Array/);
  });
});

describe('over a WebSocket', () => {
  async function serve(onSocket) {
    const web = createHttpServer();
    new WebSocketServer({ server: web }).on('connection', onSocket);
    return `ws://${HOST}:${await listen(web)}/`;
  }

  const dial = async (onSocket) => webSocketStreams(new WebSocket(await serve(onSocket)));

  it.each([
    ['a text message', (socket) => socket.send('text'), /text message/],
    ['a frame that is not valid', (_, { socket }) => socket.write(Uint8Array.of(0xff, 0)), /failed/],
  ])('what arrived before %s is delivered', async (_, spoil, message) => {
    const socket = new PausableWebSocket(
      await serve((peer, request) => {
        peer.send(Buffer.from('so '));
        peer.send(Buffer.from('far'), () => spoil(peer, request));
      }),
    );
    const transport = webSocketStreams(socket);
    await new Promise((resolve) => socket.on('close', resolve));
    const chunks = [];
    await expect(collect(transport, chunks)).rejects.toThrow(message);
    expect(String(Buffer.concat(chunks))).toBe('so far');
  });

  it('one that can be paused waits for a slow reader', async () => {
    const pieces = Array.from({ length: 400 }, () => randomBytes(2 ** 16));
    const server = createNodeTlsServer(serverPem, (socket) => Readable.from(pieces).pipe(socket));
    const socket = new PausableWebSocket(await serve((peer) => server.emit('connection', createWebSocketStream(peer))));
    let arrived = 0;
    socket.on('message', ({ byteLength }) => (arrived += byteLength));
    const stream = await openTlsStream(clientEngine(), webSocketStreams(socket));
    await expect.poll(() => socket.isPaused, { timeout: 60_000 }).toBe(true);
    await quiesce();
    expect(arrived).toBeLessThan(2 ** 20);
    expect((await collect(stream)).equals(Buffer.concat(pieces))).toBe(true);
  });

  it('one that is paused still closes when the connection is abandoned', async () => {
    const socket = new PausableWebSocket(await serve((peer) => peer.send(new Uint8Array(2 ** 20))));
    const { readable, writable } = webSocketStreams(socket);
    await expect.poll(() => socket.isPaused, { timeout: 60_000 }).toBe(true);
    await Promise.all([readable.cancel(), writable.abort()]);
    expect((await once(socket, 'close'))[0]).toBe(1005);
  });

  it('a client reaches node:tls through a tunnel, which closes at the end', async () => {
    const data = randomBytes(2 ** 20);
    const server = createNodeTlsServer(serverPem, (socket) => socket.pipe(socket));
    let tunnelClosed;
    const transport = await dial((socket) => {
      tunnelClosed = once(socket, 'close');
      server.emit('connection', createWebSocketStream(socket));
    });
    const stream = await openTlsStream(clientEngine(), transport);
    expect((await Promise.all([collect(stream), send(stream, data)]))[0].equals(data)).toBe(true);
    await tunnelClosed;
  });

  it('a text message, or an early close, fails the handshake', async () => {
    await expect(openTlsStream(clientEngine(), await dial((socket) => socket.send('hello')))).rejects.toThrow(
      /text message/,
    );
    await expect(
      openTlsStream(clientEngine(), await dial((socket) => socket.once('message', () => socket.close()))),
    ).rejects.toMatchObject({ code: 'TLS_TRUNCATED' });
  });

  it('bytes that nobody reads are bounded', async () => {
    let closed;
    const { readable } = await dial((socket) => {
      closed = once(socket, 'close');
      for (let count = 0; count < 20; count++) socket.send(new Uint8Array(2 ** 20));
    });
    await expect.poll(() => closed !== undefined, { timeout: 60_000 }).toBe(true);
    await closed;
    await expect(readable.getReader().read()).rejects.toThrow(/bytes that nobody reads/);
  });
});
