import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as http from 'node:http';
import * as http2 from 'node:http2';
import * as https from 'node:https';
import { connect as connectTcp } from 'node:net';
import * as undici from 'undici';
import { expect, it, onTestFinished } from 'vitest';
import { connect, createSecureContext, createServer } from '../src/node/index.ts';
import { clientContext, End } from './support/link.ts';
import { ca, closed, drain, HOST, listen, serverPem, textOf } from './support/sockets.ts';

const body = randomBytes(300_000);
const mirror = (request, response) => request.pipe(response);

function ourHttpsServer(listener = mirror) {
  const web = http.createServer(listener);
  return createServer(serverPem, (socket) => web.emit('connection', socket));
}

async function post(options) {
  const [response] = await once(https.request({ host: HOST, method: 'POST', ca, ...options }).end(body), 'response');
  const { socket } = response;
  expect((await drain(response)).data.equals(body)).toBe(true);
  return socket;
}

it('serves node:http to a client of node:https, and keeps the connection alive', async () => {
  const agent = new https.Agent({ keepAlive: true });
  const port = await listen(ourHttpsServer());
  expect(await post({ port, agent })).toBe(await post({ port, agent }));
  agent.destroy();
});

it.each([true, false])('connects an https.Agent with keepAlive %s', async (keepAlive) => {
  const agent = Object.assign(new https.Agent({ keepAlive }), { createConnection: (options) => connect(options) });
  const port = await listen(https.createServer(serverPem, mirror));
  const [first, second] = [await post({ port, agent, ownOption: 1 }), await post({ port, agent })];
  expect([first.tlsSession.version, first === second]).toEqual(['TLSv1.3', keepAlive]);
  await expect(post({ port, agent, ca: undefined })).rejects.toMatchObject({ code: 'TLS_CERTIFICATE_REJECTED' });
  await expect(post({ port, agent, secureProtocol: 'TLSv1_method' })).rejects.toMatchObject({
    code: 'TLS_UNSUPPORTED_OPTION',
  });
  agent.destroy();
});

it('connects a request that has no agent', async () => {
  const socket = await post({ port: await listen(ourHttpsServer()), createConnection: connect });
  expect(socket.tlsSession.group).toBe('X25519MLKEM768');
});

it('connects undici', async () => {
  const secureContext = createSecureContext({ ca });
  const dispatcher = new undici.Agent({
    connect(options, callback) {
      const socket = connect({ ...options, host: options.hostname, port: Number(options.port), secureContext });
      socket.once('error', callback).once('secureConnect', () => callback(null, socket.off('error', callback)));
    },
  });
  onTestFinished(() => dispatcher.destroy());
  for (const server of [https.createServer(serverPem, mirror), ourHttpsServer()]) {
    const response = await undici.fetch(`https://${HOST}:${await listen(server)}/`, {
      method: 'POST',
      body,
      dispatcher,
    });
    expect(Buffer.from(await response.arrayBuffer()).equals(body)).toBe(true);
  }
});

it('carries node:http2 in both roles', async () => {
  const web = http2.createServer(mirror);
  const port = await listen(
    createServer({ ...serverPem, ALPNProtocols: ['h2'] }, (socket) => web.emit('connection', socket)),
  );
  const session = http2.connect(`https://${HOST}:${port}`, {
    createConnection: () => connect({ ca, host: HOST, port, ALPNProtocols: ['h2'] }),
  });
  expect((await drain(session.request({ ':method': 'POST' }).end(body))).data.equals(body)).toBe(true);
  session.destroy();
});

it('goes on serving after connections that misbehave, with no error listener anywhere', async () => {
  const port = await listen(createServer(serverPem, (socket) => socket.pipe(socket)));
  const hello = () => new End(clientContext().createClientEngine({ serverName: 'localhost' }));
  const established = async (raw) => {
    const client = hello();
    raw.write(client.wrap());
    while (!client.session) raw.write(await client.accept((await once(raw, 'data'))[0]).run());
    return client;
  };
  const misdeeds = [
    (raw) => raw.end(),
    (raw) => raw.write('GET / HTTP/1.1\r\n\r\n'),
    (raw) => raw.write(Buffer.from([22, 3, 3, 255, 255])),
    (raw) => raw.end(hello().wrap().subarray(0, 50)),
    (raw) => raw.write(hello().wrap(), () => raw.resetAndDestroy()),
    async (raw) => raw.write((await established(raw)).wrap('data').fill(0, 10)),
    async (raw) => raw.end((await established(raw)).wrap('no close_notify')),
    async (raw) => raw.write((await established(raw)).wrap(body), () => raw.resetAndDestroy()),
  ];
  for (const misbehave of misdeeds) {
    const raw = connectTcp(port, HOST).on('error', () => undefined);
    const over = closed(raw);
    await once(raw, 'connect');
    await misbehave(raw);
    raw.resume();
    await over;
    expect(await textOf(connect({ ca, host: HOST, port, ecdhCurve: 'X25519' }).end('still here'))).toBe('still here');
  }
});

it('delivers every byte on 1,000 connections at once', async () => {
  const count = 1000;
  const waiting = [];
  const server = createServer({ ...serverPem, handshakeTimeout: 600_000 }, (socket) => {
    if (waiting.push(socket) === count) for (const each of waiting) each.pipe(each);
  });
  const options = {
    host: HOST,
    port: await listen(server),
    secureContext: createSecureContext({ ca, ecdhCurve: 'X25519' }),
  };
  const intact = await Promise.all(
    Array.from({ length: count }, async (_, index) => {
      const data = body.subarray(index, index + 20_000);
      return (await drain(connect(options).end(data))).data.equals(data);
    }),
  );
  expect(intact.filter(Boolean)).toHaveLength(count);
});
