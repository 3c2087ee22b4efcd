// @anycurve/tls/node and /compat beside node:tls. Client and server share this process and talk over loopback TCP,
// so each figure is the work of both ends. The suite tls-server measures a server alone.
import { once } from 'node:events';
import type { Duplex } from 'node:stream';
import * as nodeTls from 'node:tls';
import { Security } from '@anycurve/spi';
import compatTls from '@anycurve/tls/compat';
import { figure, printTable, target } from '../../report.ts';
import { type Contender, race } from '../race.ts';
import { type Handshake, HANDSHAKES, Pair } from '../tls/pair.ts';
import { type Library, ours, type Version } from '../tls/setting.ts';

const MEBIBYTE = 2 ** 20;
const ROUNDS = 21;
/** Most of a handshake's code runs once in it, so the compiler needs far more than the warm-up of a race. */
const WARM_UP_CALLS = 3000;

const compat = compatTls as unknown as Library;

/** Does some work with the `Anycurve` provider alone. */
async function withAnycurveAlone(work: () => Promise<void>): Promise<void> {
  const providers = Security.getProviders();
  const others = providers.filter((provider) => provider.getName() !== 'Anycurve');
  for (const provider of others) Security.removeProvider(provider.getName());
  await work();
  for (const provider of others) Security.insertProviderAt(provider, providers.indexOf(provider) + 1);
}

async function handshakeContender(library: Library, version: Version, kind: Handshake): Promise<Contender> {
  const pair = await new Pair(library, version).listen();
  return () => pair.visit(kind);
}

async function warmUp(library: Library, version: Version): Promise<void> {
  const pair = await new Pair(library, version).listen();
  for (let call = 0; call < WARM_UP_CALLS; call++) await pair.visit(HANDSHAKES[call % HANDSHAKES.length]);
}

/** Each call sends a mebibyte in writes of 64 KiB, and waits until the server has decrypted it. */
async function bulkContender(library: Library, version: Version): Promise<Contender> {
  const chunk = Buffer.alloc(64 * 1024, 'anycurve');
  let [missing, arrived] = [0, (): void => undefined];
  const count = (socket: Duplex): unknown =>
    socket.on('data', ({ length }: Buffer) => (missing -= length) === 0 && arrived());
  const socket = (await new Pair(library, version, count).listen()).connect();
  await once(socket, 'secureConnect');
  return async () => {
    missing = MEBIBYTE;
    const done = new Promise<void>((resolve) => (arrived = resolve));
    for (let sent = 0; sent < MEBIBYTE; sent += chunk.length) {
      if (!socket.write(chunk)) await once(socket, 'drain');
    }
    await done;
  };
}

/** One measure, with the calls a second of each side. */
interface Row {
  name: string;
  atLeast: number;
  make(library: Library): Promise<Contender>;
  mine: number;
  compatible: number;
  node: number;
  alone: number;
}

async function speed(): Promise<void> {
  const rows: Row[] = [];
  for (const version of ['TLSv1.3', 'TLSv1.2'] as const) {
    for (const library of [nodeTls, ours, compat]) await warmUp(library, version);
    const measures = [
      ...HANDSHAKES.map((kind) => ({
        name: `handshakes a second: ${kind}`,
        atLeast: 1,
        make: (library: Library) => handshakeContender(library, version, kind),
      })),
      { name: 'AES-128-GCM, MiB a second', atLeast: 0.7, make: (library: Library) => bulkContender(library, version) },
    ];
    for (const { name, atLeast, make } of measures) {
      const contenders = { node: await make(nodeTls), mine: await make(ours), compatible: await make(compat) };
      const times = await race(contenders, ROUNDS);
      rows.push({
        name: `${version} ${name}`,
        atLeast,
        make,
        mine: 1e6 / times.mine,
        compatible: 1e6 / times.compatible,
        node: 1e6 / times.node,
        alone: 0,
      });
    }
  }
  // This comes last, so that a change of provider does not undo the compiler's work in the races above.
  await withAnycurveAlone(async () => {
    for (const row of rows) row.alone = 1e6 / (await race({ alone: await row.make(ours) })).alone;
  });
  printTable(
    ['P-256 certificate, X25519', 'Anycurve', 'compat', 'node:tls', 'ratio', 'Anycurve provider alone'],
    rows.map(({ name, mine, compatible, node, alone }) => [
      name,
      ...[mine, compatible, node, mine / node, alone].map(figure),
    ]),
  );
  for (const { name, mine, node, atLeast } of rows) target(`${name}, against node:tls`, mine / node, { atLeast });
  for (const { name, mine, compatible } of rows)
    target(`${name}, compat against @anycurve/tls/node`, compatible / mine, { atLeast: 0.95 });
}

await speed();
// The connections of the bulk transfers are still open.
process.exit();
