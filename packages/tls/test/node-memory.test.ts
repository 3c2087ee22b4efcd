// A socket frees the chunks that it has decrypted. These show that it does, and only if nobody else can hold them.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer as createTcpServer, Socket } from 'node:net';
import { Duplex } from 'node:stream';
import * as nodeTls from 'node:tls';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Channel } from '../src/adapters/channel.ts';
import { ChunkOrigin } from '../src/node/chunk-origin.ts';
import { TLSSocket } from '../src/node/index.ts';
import { ca, drain, HOST, listen, serverPem } from './support/sockets.ts';

const upload = randomBytes(2 ** 20);
/** Enough protocols to make the ClientHello long enough to be worth freeing. */
const ALPNProtocols = Array.from({ length: 30 }, (_, index) => String(index).padEnd(250, '.'));

afterEach(() => vi.restoreAllMocks());

async function accept(connect: (port: number) => Duplex): Promise<{ near: Duplex; far: Socket }> {
  const server = createTcpServer();
  const near = connect(await listen(server)).on('error', () => undefined);
  return { near, far: (await once(server, 'connection'))[0] };
}

/** Receives an upload over the transport that `prepare` makes of a socket. Returns how many chunks were freed. */
async function freedChunks(prepare: (socket: Socket) => Duplex | Promise<Duplex>, later = (_: Socket): unknown => 0) {
  const receive = vi.spyOn(Channel.prototype, 'receive');
  const { far } = await accept((port) => nodeTls.connect({ host: HOST, port, ca, ALPNProtocols }).end(upload).resume());
  const secure = new TLSSocket(await prepare(far), { ...serverPem, isServer: true });
  later(far);
  const { data, error } = await drain(secure);
  expect({ isIntact: data.equals(upload), error }).toEqual({ isIntact: true, error: undefined });
  return receive.mock.calls.filter(([chunk]) => chunk.length === 0).length;
}

describe('the chunks of a transport', () => {
  it('are freed if it is a plain socket that only we read', async () => {
    expect(await freedChunks((socket) => socket)).toBeGreaterThan(0);
  });

  it.each([
    ["a caller's Duplex", (socket: Socket) => Duplex.from({ readable: socket, writable: socket })],
    ['a subclass of Socket', (socket: Socket) => Object.setPrototypeOf(socket, class extends Socket {}.prototype)],
    ['a socket that already had a reader', (socket: Socket) => socket.on('data', () => undefined)],
  ])('are kept if it is %s', async (_, prepare) => {
    expect(await freedChunks(prepare)).toBe(0);
  });

  it.each(['on', 'prependOnceListener'] as const)('are kept once a reader is added with %s', async (method) => {
    const addReader = (socket: Socket) => socket[method]('data', () => undefined);
    expect(await freedChunks((socket) => socket, addReader)).toBe(0);
  });

  it('do not include one that the caller has read and put back', async () => {
    let first!: Buffer;
    await freedChunks(async (socket) => {
      await once(socket, 'readable');
      socket.unshift((first = socket.read()));
      return socket;
    });
    expect(first.length).toBeGreaterThan(7500);
  });
});

describe('a chunk of a watched socket', () => {
  async function watched() {
    const { near, far } = await accept((port) => new Socket().connect(port, HOST));
    const verdicts: [string, boolean][] = [];
    far.on('data', (chunk) => verdicts.push([String(chunk), origin.isOursAlone(chunk)]));
    const origin = new ChunkOrigin(far);
    const arrive = async (text: string) => {
      const total = far.bytesRead + text.length;
      near.write(text);
      await vi.waitUntil(() => far.bytesRead === total, { interval: 1, timeout: 10_000 });
    };
    return { far, verdicts, arrive };
  }

  it("is ours if it came from the system, and the caller's if that pushed it", async () => {
    const { far, verdicts, arrive } = await watched();
    await arrive('read');
    far.push(Buffer.from('mine'));
    await vi.waitUntil(() => verdicts.length === 2);
    expect(Object.fromEntries(verdicts)).toEqual({ read: true, mine: false });
  });

  it("is the caller's if that put it in front of one as long", async () => {
    const { far, verdicts, arrive } = await watched();
    far.pause();
    await arrive('read');
    far.unshift(Buffer.from('mine'));
    await vi.waitUntil(() => far.resume() && verdicts.length === 2);
    expect(verdicts[0]).toEqual(['mine', false]);
  });

  it("is the caller's if that took it with read", async () => {
    const { far, verdicts, arrive } = await watched();
    far.pause();
    await arrive('read');
    far.read();
    expect(verdicts).toEqual([['read', false]]);
  });
});

it('a chunk that waits for a task is kept', async () => {
  const receive = vi.spyOn(Channel.prototype, 'receive');
  const hello = (
    await once((await accept((port) => nodeTls.connect({ host: HOST, port, ALPNProtocols }))).far, 'data')
  )[0];
  // Dummy records behind the hello cannot be read until the credential has been chosen.
  const dummy = Buffer.of(20, 3, 3, 0, 1, 1);
  const { near, far } = await accept((port) => new Socket().connect(port, HOST));
  const selectCredential = vi.fn(() => new Promise<undefined>(() => undefined));
  const secure = new TLSSocket(far, { ...serverPem, isServer: true, selectCredential });
  near.write(Buffer.concat([hello, dummy]));
  await vi.waitUntil(() => selectCredential.mock.calls.length > 0, { timeout: 10_000 });
  expect(receive.mock.calls.at(-1)?.[0].subarray(-dummy.length)).toEqual(dummy);
  secure.destroy();
});
