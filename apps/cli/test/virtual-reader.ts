// A pcscd of the test's own, whose only reader is vpcd, and whose chip is a function in this process.
// Debian's vpcd 3.3 aborts the daemon once a connection that it made is closed, so a slot is never left empty.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, linkSync, mkdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { file, program, type Requirement, temporaryFolder } from '@anycurve/testing';
import { afterAll, beforeAll } from 'vitest';

const DRIVER = '/usr/lib/pcsc/drivers/serial/libifdvpcd.so';
/** A contactless chip with no historical bytes, as PC/SC part 3 presents it. */
const ATR = Buffer.from('3b80800101', 'hex');
const GET_ATR = 4;

export const PCSCD: Requirement[] = [
  program('pcscd'),
  file(DRIVER),
  { description: 'the folder /run/pcscd', present: process.getuid?.() === 0 || existsSync('/run/pcscd') },
];

export interface Chip {
  respond(command: Uint8Array): Uint8Array;
  reset(): void;
}

/** A card of another kind, which has no file that a reader asks for. */
const OTHER_CARD: Chip = { respond: () => Uint8Array.of(0x6a, 0x82), reset() {} };

async function listen(server: Server, port: number) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

export class VirtualReader {
  chip = OTHER_CARD;
  /** Ends the daemon. */
  stop = async () => {};
  readonly #folder = temporaryFolder();
  readonly #sockets = new Set<Socket>();
  // vpcd has two slots, and connects to a port for each. The second holds another card.
  readonly #slots = [() => this.chip, () => OTHER_CARD].map((chip) =>
    createServer((socket) => this.#serve(socket, chip)),
  );

  constructor() {
    beforeAll(async () => void (this.stop = await this.#start()));
    afterAll(async () => {
      await this.stop();
      for (const socket of this.#sockets) socket.destroy();
      for (const slot of this.#slots) slot.close();
    });
  }

  async #takePorts(): Promise<number> {
    const port = await listen(this.#slots[0], 0);
    return listen(this.#slots[1], port + 1).then(
      () => port,
      () => once(this.#slots[0].close(), 'close').then(() => this.#takePorts()),
    );
  }

  /** The daemon gets its socket as systemd would pass it, so it is not the machine's, and no real reader is touched. */
  async #start() {
    const port = await this.#takePorts();
    const [settings, bound, path] = ['readers', 'bound', 'pcscd.comm'].map((name) => join(this.#folder, name));
    mkdirSync(settings);
    const lines = [
      'FRIENDLYNAME "Virtual PCD"',
      `DEVICENAME 127.0.0.1:${port}`,
      `LIBPATH ${DRIVER}`,
      `CHANNELID ${port}`,
    ];
    writeFileSync(join(settings, 'vpcd'), `${lines.join('\n')}\n`);
    const server = createServer().listen(bound);
    await once(server, 'listening');
    // Node removes the name that it bound when it closes its copy of the socket.
    linkSync(bound, path);
    const { fd } = (server as unknown as { _handle: { fd: number } })._handle;
    const script = 'LISTEN_FDS=1 LISTEN_PID=$$ exec pcscd --foreground --config "$0"';
    const daemon = spawn('sh', ['-c', script, settings], { stdio: ['ignore', 'ignore', 'ignore', fd] });
    const exited = once(daemon, 'exit');
    server.close();
    process.env.PCSCLITE_CSOCK_NAME = path;
    return async () => {
      daemon.kill('SIGINT');
      await exited;
    };
  }

  /** Each message has a length of two bytes. One of a single byte is about the power, or asks for the ATR. */
  #serve(socket: Socket, chip: () => Chip) {
    this.#sockets.add(socket.setNoDelay().on('error', () => {}));
    let pending = Buffer.alloc(0);
    socket.on('data', (data) => {
      pending = Buffer.concat([pending, data]);
      while (pending.length >= 2 && pending.length >= 2 + pending.readUInt16BE()) {
        const message = pending.subarray(2, 2 + pending.readUInt16BE());
        pending = pending.subarray(2 + message.length);
        if (message.length === 1 && message[0] !== GET_ATR) {
          chip().reset();
          continue;
        }
        const answer = message.length === 1 ? ATR : chip().respond(message);
        socket.write(Uint8Array.of(answer.length >> 8, answer.length, ...answer));
      }
    });
  }
}
