// The processor time of a TLS 1.3 server alone: @anycurve/tls/node beside node:tls. Each server has a process of its
// own, and the node:tls client in this one drives them in alternating rounds, over loopback TCP.
import { createSecureContext } from 'node:tls';
import { figure, printTable, target } from '../../report.ts';
import { type Client, requester, type Route, visitor } from '../tls/clients.ts';
import { RemoteServer } from '../tls/remote-server.ts';
import type { Order } from '../tls/server.ts';
import { makePki, settingsFor } from '../tls/setting.ts';

const ECHO_BYTES = 200;
const TRANSFER_BYTES = 2 ** 20;
const WRITE_BYTES = 64 * 1024;

/** Most of a handshake's code runs once in it, so the compiler takes thousands of them to finish its work. */
const WARM_UP_ROUNDS = 20;
const ROUNDS = 20;
const TIME_LIMIT_MS = 15 * 60_000;

interface Measure {
  name: string;
  service: Order['service'];
  stepsInRound: number;
  atLeast: number;
  client(route: Route): Client | Promise<Client>;
}

const byte = [Buffer.alloc(1)];
const upload = Array<Buffer>(TRANSFER_BYTES / WRITE_BYTES).fill(Buffer.alloc(WRITE_BYTES, 'anycurve'));

const MEASURES: Measure[] = [
  {
    name: 'full handshake',
    service: 'greet',
    stepsInRound: 200,
    atLeast: 0.8,
    client: (route) => visitor(route, false),
  },
  {
    name: 'resumed handshake',
    service: 'greet',
    stepsInRound: 200,
    atLeast: 0.8,
    client: (route) => visitor(route, true),
  },
  {
    name: `echo of ${ECHO_BYTES} bytes`,
    service: 'echo',
    stepsInRound: 2000,
    atLeast: 0.8,
    client: (route) => requester(route, [Buffer.alloc(ECHO_BYTES, 'anycurve')], ECHO_BYTES),
  },
  {
    name: 'receiving 1 MiB',
    service: 'receive',
    stepsInRound: 32,
    atLeast: 0.6,
    client: (route) => requester(route, upload, 1),
  },
  {
    name: 'sending 1 MiB',
    service: 'send',
    stepsInRound: 32,
    atLeast: 0.4,
    client: (route) => requester(route, byte, TRANSFER_BYTES),
  },
];

const { ca, key, cert } = makePki();
const secureContext = createSecureContext({ ...settingsFor('TLSv1.3'), ca });

/** Returns the microseconds that each library's server takes for a step. They are means, so every collection counts. */
async function compare({ service, stepsInRound, client }: Measure): Promise<number[]> {
  const order = { service, key, cert, transferBytes: TRANSFER_BYTES, writeBytes: WRITE_BYTES };
  const servers = [
    await RemoteServer.start({ ...order, library: 'Anycurve' }),
    await RemoteServer.start({ ...order, library: 'node:tls' }),
  ];
  const clients = await Promise.all(servers.map(async ({ port }) => client({ port, secureContext })));
  const timesAfter = async (rounds: number): Promise<number[]> => {
    for (let round = 0; round < rounds; round++) {
      for (const each of clients) for (let step = 0; step < stepsInRound; step++) await each.step();
    }
    return Promise.all(servers.map((server) => server.processorTime()));
  };
  const before = await timesAfter(WARM_UP_ROUNDS);
  const after = await timesAfter(ROUNDS);
  for (const each of clients) await each.close();
  for (const server of servers) await server.stop();
  return after.map((time, index) => (time - before[index]) / (ROUNDS * stepsInRound));
}

setTimeout(() => {
  throw new Error('the servers took too long');
}, TIME_LIMIT_MS).unref();

const rows = [];
for (const measure of MEASURES) {
  const [mine, node] = await compare(measure);
  rows.push({ ...measure, mine, node });
}
printTable(
  ["µs of the server's processor time", 'Anycurve', 'node:tls', 'ratio of speeds'],
  rows.map(({ name, mine, node }) => [name, ...[mine, node, node / mine].map(figure)]),
);
for (const { name, mine, node, atLeast } of rows) target(`${name}, against node:tls`, node / mine, { atLeast });
