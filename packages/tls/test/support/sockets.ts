import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import { Duplex, type Readable } from 'node:stream';
import { toPem } from '@anycurve/x509';
import { onTestFinished } from 'vitest';
import { roots, serverCredential, type TestCredential } from './pki.ts';

export const HOST = '127.0.0.1';

export function pemOf({ key, chain }: TestCredential) {
  return { key: toPem(key), cert: chain.map((certificate) => toPem(certificate)).join('') };
}

export const ca = toPem(roots[0]);
export const serverPem = pemOf(serverCredential);

/** Listens on a free loopback port until the test ends. */
export async function listen(server: Server): Promise<number> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen({ port: 0, host: HOST, backlog: 2048 }), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}

/** Collects a stream until it ends or fails. */
export function drain(stream: Readable): Promise<{ data: Buffer; error?: Error & { code?: string } }> {
  const chunks: Buffer[] = [];
  return new Promise((resolve) => {
    stream.on('data', (chunk) => chunks.push(chunk));
    stream.on('end', () => resolve({ data: Buffer.concat(chunks) }));
    stream.on('error', (error) => resolve({ data: Buffer.concat(chunks), error }));
  });
}

export async function textOf(stream: Readable) {
  const { data, error } = await drain(stream);
  if (error) throw error;
  return data.toString();
}

/** Resolves at `close`, even after an error. */
export function closed(stream: Duplex) {
  return new Promise((resolve) => stream.once('close', resolve));
}

/** One end of a pipe in memory, with back-pressure. It delivers at once, in pieces of at most `pieceBytes`. */
class PipeEnd extends Duplex {
  peer!: PipeEnd;
  pieceBytes = Infinity;
  #resumeWriter: (() => void) | undefined;

  override _read() {
    const resume = this.#resumeWriter;
    this.#resumeWriter = undefined;
    resume?.();
  }

  override _write(chunk: Buffer, _encoding: string, callback: () => void) {
    let hasRoom = true;
    for (let offset = 0; offset < chunk.length; offset += this.pieceBytes) {
      hasRoom = this.peer.push(chunk.subarray(offset, offset + this.pieceBytes));
    }
    if (hasRoom || this.peer.readableLength === 0) callback();
    else this.peer.#resumeWriter = callback;
  }

  override _final(callback: () => void) {
    this.peer.push(null);
    callback();
  }
}

export function duplexPair(pieceBytes = Infinity): [Duplex, Duplex] {
  const [left, right] = [new PipeEnd(), new PipeEnd()];
  Object.assign(left, { peer: right, pieceBytes });
  Object.assign(right, { peer: left, pieceBytes });
  return [left, right];
}

/** Lets everything that is ready run. Over a pipe in memory, whatever has not happened by then is blocked. */
export async function quiesce() {
  for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
}
