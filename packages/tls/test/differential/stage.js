// What a scenario has to work with. Each side keeps a log of its own, since the order between the two is a race.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';

export const HOST = '127.0.0.1';

const SOCKET_EVENTS = ['connect', 'ready', 'secureConnect', 'secure', 'timeout', 'end', 'finish', 'error', 'close'];

/** Resolves at an event, even after an error. */
export const when = (emitter, event) => new Promise((resolve) => emitter.once(event, resolve));

/** Gives what a call returns, or the class and code of what it throws. */
export function outcome(call) {
  try {
    return call();
  } catch (error) {
    return `${error.name} ${error.code}`;
  }
}

export class Stage {
  logs = { client: [], server: [] };
  #servers = [];
  #closings = [];

  /** `client` and `server` are each node:tls or ours. */
  constructor(client, server, files, version) {
    Object.assign(this, { client, server, files, version });
  }

  note(side, ...values) {
    this.logs[side].push(values.map((value) => (typeof value === 'string' ? value : JSON.stringify(value))).join(' '));
  }

  /** Logs a socket's events and, unless `read` is off, its data. The scenario lasts until the socket has closed. */
  watch(side, socket, { read = true } = {}) {
    let chunks = [];
    const noteData = () => {
      const data = Buffer.concat(chunks);
      const shown = data.length > 200 ? createHash('sha256').update(data).digest('hex') : data.toString();
      if (data.length > 0) this.note(side, 'data', data.length, shown);
      chunks = [];
    };
    for (const event of SOCKET_EVENTS) {
      socket.prependListener(event, (value) => {
        // When our own writing finishes says nothing about how much of the peer's has come.
        if (event !== 'finish') noteData();
        this.note(side, event, ...(value === undefined ? [] : [value.code ?? value.message ?? value]));
      });
    }
    socket.on('data', (chunk) => chunks.push(Buffer.from(chunk)));
    if (!read) socket.pause();
    this.#closings.push(when(socket, 'close'));
    return socket;
  }

  async listen(server) {
    this.#servers.push(server);
    await once(server.listen(0, HOST), 'listening');
    return (this.port = server.address().port);
  }

  /** Starts a TLS server. Each connection that it accepts is awaited, until it fails or its socket closes. */
  async serve(options, listener = (socket) => socket.end('hello'), watching) {
    const server = this.server.createServer({ ...this.files.server, maxVersion: this.version, ...options });
    server.on('secureConnection', (socket) => listener(this.watch('server', socket, watching)));
    server.on('tlsClientError', (error) => this.note('server', 'tlsClientError', error.code ?? error.message));
    server.on('connection', (raw) => this.#closings.push(when(raw, 'close').then(() => new Promise(setImmediate))));
    await this.listen(server);
    return server;
  }

  /** Starts a server without TLS. */
  servePlain(listener, options) {
    return this.listen(net.createServer(options, (socket) => listener(socket.on('error', () => undefined))));
  }

  connect(options, watching) {
    const address = { host: HOST, port: this.port, ca: this.files.ca, maxVersion: this.version };
    return this.watch('client', this.client.connect({ ...address, ...options }), watching);
  }

  /** Connects, and waits until both ends have closed. */
  async visit(options, onSecure) {
    const socket = this.connect(options);
    if (onSecure) socket.on('secureConnect', () => onSecure(socket));
    socket.on('session', (session) => (this.session = session));
    await this.settle();
  }

  async settle() {
    while (this.#closings.length > 0) await this.#closings.shift();
  }

  async finish() {
    await this.settle();
    await Promise.all(this.#servers.map((server) => new Promise((resolve) => server.close(resolve))));
    return this.logs;
  }
}
