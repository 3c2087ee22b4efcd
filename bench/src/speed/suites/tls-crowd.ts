// Memory after crowds of 1,000 clients at once, most of which vanish.
import { setTimeout as sleep } from 'node:timers/promises';
import { figure, printTable, target } from '../../report.ts';
import { megabytes } from '../memory.ts';
import { Venue } from '../tls/crowd.ts';

const CLIENTS = 1000;
/** The compiler goes on adding code for about five crowds. */
const WARM_UP_CROWDS = 6;
const CROWDS = 5;

const venue = new Venue();
await venue.open(CLIENTS);

/** Gives the memory after some crowds, and how many of their sockets could not be collected. */
async function after(crowds: number): Promise<{ held: number; resident: number; survivors: number }> {
  let survivors = 0;
  for (let crowd = 0; crowd < crowds; crowd++) {
    const { sockets } = await venue.admit(CLIENTS);
    while ((await venue.connections()) > 0) await sleep(10);
    await megabytes();
    survivors += sockets.filter((socket) => socket.deref()).length;
  }
  return { ...(await megabytes()), survivors };
}

const first = await after(WARM_UP_CROWDS);
const last = await after(CROWDS);
venue.server.close();

printTable(
  ['after', 'MiB held', 'MiB resident'],
  [
    [`${figure(WARM_UP_CROWDS * CLIENTS)} clients`, figure(first.held), figure(first.resident)],
    [`${figure(CROWDS * CLIENTS)} more`, figure(last.held), figure(last.resident)],
  ],
);
target('sockets that could not be collected', first.survivors + last.survivors, { atMost: 0 });
target('bytes held for each client', ((last.held - first.held) * 2 ** 20) / (CROWDS * CLIENTS), { atMost: 100 });
