// Clients that know nothing of Anycurve. It runs the one that is named, prints the answer, and must end by itself.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';

const [name, port] = [process.argv[2], Number(process.argv[3])];
const host = '127.0.0.1';
const url = `https://${host}:${port}/`;
const tls = { key: process.env.CLIENT_KEY, cert: readFileSync('client.pem'), ca: readFileSync('ca.pem') };

async function mail(options) {
  const { createTransport } = await import('nodemailer');
  const message = { from: 'a@example.test', to: 'b@example.test', text: 'A line.\n'.repeat(10_000) };
  const { response } = await createTransport({ host, port, tls, ...options }).sendMail(message);
  return response.replace('250 ', '');
}

const CLIENTS = {
  async fetch() {
    // Only a dispatcher can give `fetch` a key. This one is of the undici inside Node, which `Headers` loads.
    new Headers();
    const Agent = globalThis[Symbol.for('undici.globalDispatcher.1')].constructor;
    return (await fetch(url, { dispatcher: new Agent({ connect: tls }) })).text();
  },
  async https() {
    const { get } = await import('node:https');
    const [response] = await once(get(url, tls), 'response');
    return text(response);
  },
  async http2() {
    const { connect } = await import('node:http2');
    const session = connect(url, tls);
    return text(session.request()).finally(() => session.close());
  },
  async undici() {
    const { Agent, request } = await import('undici');
    return (await request(url, { dispatcher: new Agent({ connect: tls, allowH2: true }) })).body.text();
  },
  async ws() {
    const { WebSocket } = await import('ws');
    const socket = new WebSocket(`wss://${host}:${port}`, tls);
    const [message] = await once(socket, 'message');
    socket.close();
    return String(message);
  },
  async pg() {
    const { Client } = await import('pg');
    const client = new Client({ host, port, user: 'client', database: 'postgres', ssl: tls });
    await client.connect();
    const { rows } = await client.query('select client_dn from pg_stat_ssl where pid = pg_backend_pid()');
    await client.end();
    return rows[0].client_dn.replace('/CN=', 'hello, ');
  },
  async ioredis() {
    const { Redis } = await import('ioredis');
    const redis = new Redis({ host, port, tls, retryStrategy: null });
    await redis.set('greeting', 'hello, client');
    return redis.get('greeting').finally(() => redis.quit());
  },
  async mqtt() {
    const { connectAsync } = await import('mqtt');
    const client = await connectAsync(`mqtts://${host}:${port}`, { ...tls, reconnectPeriod: 0 });
    const [, message] = await once(client.subscribe('greetings'), 'message');
    await client.endAsync();
    return String(message);
  },
  nodemailer: () => mail({ secure: true }),
  'nodemailer with STARTTLS': () => mail({ requireTLS: true }),
};

console.log(JSON.stringify(await CLIENTS[name]()));
