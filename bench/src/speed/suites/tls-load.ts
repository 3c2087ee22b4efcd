// @anycurve/tls/node under many well-behaved connections: at once, and in turn. In tls-crowd they behave badly.
import type { Duplex } from 'node:stream';
import { figure, printTable, target } from '../../report.ts';
import { megabytes } from '../memory.ts';
import { Pair } from '../tls/pair.ts';
import { ours } from '../tls/setting.ts';

async function atOnce(count: number): Promise<void> {
  const waiting: Duplex[] = [];
  const pair = await new Pair(
    ours,
    'TLSv1.3',
    (socket) => waiting.push(socket) === count && waiting.forEach((each) => each.pipe(each)),
  ).listen();
  const start = performance.now();
  const intact = await Promise.all(
    Array.from({ length: count }, async (_, index) => {
      const data = Buffer.alloc(64 * 1024, `connection ${index} `);
      return Buffer.concat(await pair.connect().end(data).toArray()).equals(data);
    }),
  );
  console.log(`\n${count} connections at once echoed 64 KiB each in ${figure((performance.now() - start) / 1000)} s`);
  target('connections at once that delivered every byte', intact.filter(Boolean).length, { atLeast: count });
}

async function inTurn(count: number): Promise<void> {
  const pair = await new Pair(ours, 'TLSv1.3').listen();
  const readings = [];
  for (let call = 1; call <= count; call++) {
    await pair.visit(call % 2 === 0 ? 'resumed' : 'full');
    if (call % (count / 5) === 0) readings.push({ call, ...(await megabytes()) });
  }
  printTable(
    ['connections in turn', 'live MiB', 'resident MiB'],
    readings.map((row) => Object.values(row).map(figure)),
  );
  target(
    `growth of live memory over ${count} connections, MiB`,
    readings[readings.length - 1].held - readings[0].held,
    { atMost: 1 },
  );
}

await atOnce(1000);
await inTurn(10_000);
