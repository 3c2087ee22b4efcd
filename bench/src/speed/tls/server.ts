// A TLS 1.3 server in a process of its own. It ends when the process that started it does.
import type { AddressInfo } from 'node:net';
import * as nodeTls from 'node:tls';
import { HOST, ours, settingsFor } from './setting.ts';

/** The first message from the parent. The answer is the port. To every later one it is the processor time so far. */
export interface Order {
  library: 'Anycurve' | 'node:tls';
  service: keyof typeof SERVICES;
  key: string;
  cert: string;
  /** The length of one upload or download, and of each write in it. */
  transferBytes: number;
  writeBytes: number;
}

const SERVICES = {
  /** Sends one byte, and closes. */
  greet(socket: nodeTls.TLSSocket): void {
    socket.end('.').resume();
  },

  echo(socket: nodeTls.TLSSocket): void {
    socket.on('data', (data: Buffer) => socket.write(data));
  },

  /** Answers each whole upload with one byte. */
  receive(socket: nodeTls.TLSSocket, { transferBytes }: Order): void {
    let received = 0;
    socket.on('data', ({ length }: Buffer) => (received += length) % transferBytes === 0 && socket.write('.'));
  },

  /** Answers each byte with a download. */
  send(socket: nodeTls.TLSSocket, { transferBytes, writeBytes }: Order): void {
    const chunk = Buffer.alloc(writeBytes, 'anycurve');
    let owed = 0;
    const write = (): void => {
      while (owed > 0 && !socket.writableNeedDrain) {
        owed -= chunk.length;
        socket.write(chunk);
      }
    };
    socket.on('drain', write).on('data', ({ length }: Buffer) => {
      owed += length * transferBytes;
      write();
    });
  },
};

process.once('disconnect', () => process.exit());
process.once('message', (order: Order) => {
  const { library, service, key, cert } = order;
  const options = { ...settingsFor('TLSv1.3'), key, cert, noDelay: true };
  const server = (library === 'Anycurve' ? ours : nodeTls).createServer(options, (socket) =>
    SERVICES[service](socket, order),
  );
  server.listen(0, HOST, () => process.send?.((server.address() as AddressInfo).port));
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send?.(user + system);
  });
});
