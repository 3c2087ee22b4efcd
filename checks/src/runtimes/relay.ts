import { once } from 'node:events';
import { type AddressInfo, connect } from 'node:net';
import { WebSocketServer } from 'ws';
import type { Listener } from './openssl.ts';

/** Joins each WebSocket to a TCP connection to one loopback port. It sees only TLS records. */
export async function startRelay(targetPort: number): Promise<Listener> {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (webSocket) => {
    const socket = connect(targetPort, '127.0.0.1');
    socket.on('data', (bytes) => webSocket.send(bytes));
    socket.on('close', () => webSocket.close()).on('error', () => webSocket.terminate());
    webSocket.on('message', (bytes: Buffer) => socket.write(bytes));
    webSocket.on('close', () => socket.end()).on('error', () => socket.destroy());
  });
  await once(server, 'listening');
  return { port: (server.address() as AddressInfo).port, close: () => server.close() };
}
