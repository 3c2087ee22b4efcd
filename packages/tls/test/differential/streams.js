// How connections read, write, end and close.
import net from 'node:net';
import { Duplex } from 'node:stream';
import { HOST, outcome, when } from './stage.js';

const LARGE = Buffer.alloc(3 * 2 ** 20, 'anycurve!');

const stateOf = (socket) =>
  ['connecting', 'pending', 'readyState', 'bufferSize', 'bytesRead', 'bytesWritten', 'destroyed'].map(
    (name) => socket[name],
  );

export const streams = {
  async 'a server that ends first'(stage) {
    await stage.serve();
    await stage.visit();
  },

  async 'a client that writes and ends before the handshake'(stage) {
    await stage.serve({ allowHalfOpen: true }, (socket) => socket.on('end', () => socket.end('late')));
    const socket = stage.connect();
    socket.write('é', 'latin1');
    socket.write('6869', 'hex');
    socket.end('!', () => stage.note('client', 'ended'));
  },

  async 'a client that ends at once, with nothing written'(stage) {
    await stage.serve({}, () => undefined);
    stage.connect().end();
  },

  async 'a client that ends while the server stays silent'(stage) {
    await stage.servePlain((socket) => socket.resume());
    stage.connect().end();
  },

  async 'a server that is destroyed at secureConnection'(stage) {
    await stage.serve({}, (socket) => socket.destroy());
    await stage.visit();
  },

  async 'a server that asks for a certificate and ends at once'(stage) {
    await stage.serve({ requestCert: true, ca: stage.files.ca }, (socket) => socket.end());
    await stage.visit(stage.files.clientOnly);
  },

  async 'an end without close_notify'(stage) {
    await stage.serve({}, (socket) => socket.once('data', () => socket.write('cut', () => socket.destroy())));
    stage.connect().write('go');
  },

  async 'writing after an end without close_notify'(stage) {
    await stage.serve({ allowHalfOpen: true }, (socket) =>
      socket.on('end', () => socket.end('still here')).write('go'),
    );
    const raw = net.connect(stage.port, HOST);
    const toServer = (chunk, _, done) => raw.write(chunk, done);
    const transport = new Duplex({ read() {}, write: toServer, final: (done) => done() });
    raw.on('data', (chunk) => transport.push(chunk)).on('end', () => transport.push(null));
    const socket = stage.connect({ socket: transport });
    socket.once('data', () => raw.end()).on('end', () => socket.destroy());
  },

  async 'a client that is destroyed with an error'(stage) {
    await stage.serve({}, (socket) => socket.write('hello'));
    const socket = stage.connect();
    socket.once('data', () => socket.destroy(new Error('enough')));
  },

  async 'a client that is destroyed at secureConnect'(stage) {
    await stage.serve({}, () => undefined);
    await stage.visit({}, (socket) => socket.destroy());
  },

  async 'a client that is destroyed while it connects'(stage) {
    await stage.servePlain(() => undefined);
    const socket = stage.connect();
    const written = new Promise((resolve) => socket.write('never', resolve));
    socket.destroy();
    stage.note('client', (await written).code);
  },

  async 'a reset after the handshake'(stage) {
    let raw;
    const server = await stage.serve({}, (socket) => socket.write('hello'));
    await stage.servePlain((socket) => server.emit('connection', socket));
    const relayPort = stage.port;
    await stage.servePlain((socket) => {
      raw = socket;
      const upstream = net.connect(relayPort, HOST);
      socket
        .on('close', () => upstream.end())
        .pipe(upstream)
        .pipe(socket);
    });
    stage.connect().once('data', () => raw.resetAndDestroy());
  },

  async 'a write after the peer has ended'(stage) {
    await stage.serve();
    const socket = stage.connect();
    await when(socket, 'close');
    stage.note('client', (await new Promise((resolve) => socket.write('late', resolve))).code);
  },

  async 'a half-open client'(stage) {
    await stage.serve();
    const socket = stage.connect({ allowHalfOpen: true });
    await when(socket, 'end');
    stage.note('client', stateOf(socket));
    socket.end('after');
  },

  async 'the state of a socket through its life'(stage) {
    await stage.serve({}, (socket) => socket.on('data', () => socket.end('hello')));
    const socket = stage.connect();
    const note = () => stage.note('client', stateOf(socket), socket.remoteAddress, socket.secureConnecting);
    stage.note('client', socket instanceof net.Socket, socket.encrypted, socket.authorized, socket.alpnProtocol);
    socket.write('early');
    note();
    socket.on('end', note).on('close', () => stage.note('client', stateOf(socket)));
  },

  async 'back-pressure from a reader that waits'(stage) {
    let accepted;
    await stage.serve({}, (socket) => (accepted = socket), { read: false });
    const socket = stage.connect({ highWaterMark: 1024 });
    await when(socket, 'secureConnect');
    stage.note('client', socket.writableHighWaterMark, socket.write(LARGE), socket.bufferSize, socket.bytesWritten);
    socket.on('drain', () => socket.end());
    while (!accepted?.readableLength) await new Promise(setImmediate);
    for (let turn = 0; turn < 50; turn++) await new Promise(setImmediate);
    stage.note('server', 'holds little:', accepted.readableLength < 2 ** 18);
    accepted.resume();
  },

  async 'an idle timeout, which closes nothing'(stage) {
    await stage.serve({}, (socket) => socket.on('data', () => socket.end()).write('hello'));
    const socket = stage.connect();
    socket.once('data', () => socket.setTimeout(5, () => socket.setTimeout(0).write('awake')));
  },

  async pauseOnConnect(stage) {
    const server = stage.server.createServer({ ...stage.files.server, pauseOnConnect: true }, (socket) => {
      stage.note('server', socket.isPaused());
      stage.watch('server', socket).resume();
    });
    await stage.listen(server);
    stage.connect().end('hello');
  },

  async 'an abort signal'(stage) {
    await stage.serve({}, (socket) => socket.write('hello'));
    const controller = new AbortController();
    stage.connect({ signal: controller.signal }).once('data', () => controller.abort());
  },

  async 'reading into a buffer of the program'(stage) {
    await stage.serve();
    const callback = (length, buffer) => stage.note('client', buffer.toString('utf8', 0, length));
    await stage.visit({ onread: { buffer: Buffer.alloc(2), callback } });
  },

  async 'small records'(stage) {
    await stage.serve({}, (socket) => {
      stage.note(
        'server',
        [511, 16385, 512].map((size) => socket.setMaxSendFragment(size)),
      );
      socket.end(Buffer.alloc(5000));
    });
    const sizes = new Set();
    await when(
      stage.connect().on('data', ({ length }) => sizes.add(length)),
      'close',
    );
    stage.note('client', [...sizes]);
  },

  async 'STARTTLS on sockets that keep their listeners and encoding'(stage) {
    await stage.servePlain((raw) => {
      raw.setEncoding('utf8').on('data', (text) => {
        stage.note('server', 'plain', text);
        raw.write('go ahead');
        const socket = new stage.server.TLSSocket(raw, { isServer: true, ...stage.files.server });
        stage.watch('server', socket).on('data', () => socket.end('secret'));
      });
    });
    const raw = net.connect(stage.port, HOST).setEncoding('utf8');
    raw.on('data', (text) => stage.note('client', 'plain', text)).on('end', () => stage.note('client', 'plain end'));
    raw.write('STARTTLS');
    await when(raw, 'data');
    raw.on('close', () => stage.note('client', 'plain close'));
    stage.connect({ socket: raw }).write('hello');
  },

  async 'a hello that was read and put back'(stage) {
    const server = await stage.serve();
    await stage.servePlain((raw) =>
      raw.once('data', (hello) => (raw.pause().unshift(hello), server.emit('connection', raw))),
    );
    await stage.visit();
  },

  async 'TLS inside TLS, of the other library'(stage) {
    const inner = stage.client.createServer(stage.files.server, (socket) => socket.end(LARGE).resume());
    await stage.listen(stage.server.createServer(stage.files.server, (socket) => inner.emit('connection', socket)));
    const outer = stage.client.connect({ host: HOST, port: stage.port, ca: stage.files.ca });
    await when(outer, 'secureConnect');
    stage.watch('client', stage.server.connect({ socket: outer, host: HOST, ca: stage.files.ca }));
  },

  async 'a client socket that is made with new, as database drivers do'(stage) {
    await stage.serve();
    const raw = net.connect(stage.port, HOST);
    await when(raw, 'connect');
    const socket = stage.watch('client', new stage.client.TLSSocket(raw, { rejectUnauthorized: true }));
    socket.on('secure', () => stage.note('client', socket.authorized, socket.ssl.verifyError().code))._start();
  },

  async 'methods after close'(stage) {
    await stage.serve();
    const socket = stage.connect();
    await when(socket, 'close');
    const methods = ['getCipher', 'getProtocol', 'getPeerCertificate', 'getFinished', 'isSessionReused', 'address'];
    stage.note(
      'client',
      methods.map((name) => outcome(() => socket[name]())),
    );
  },
};
