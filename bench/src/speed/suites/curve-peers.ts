// The Anycurve provider against the fastest code of each kind: OpenSSL, tiny-secp256k1 and libsodium.
import { figure, printTable, target } from '../../report.ts';
import { WARM_UP_MS } from '../curves/parties.ts';
import { comparisons } from '../curves/peers.ts';
import { race } from '../race.ts';

const results = [];
for (const { anycurve, peer, ...comparison } of await comparisons()) {
  const times = await race({ anycurve, peer }, undefined, WARM_UP_MS);
  results.push({ ...comparison, ...times, ratio: times.peer / times.anycurve });
}

printTable(
  ['operation', 'against', 'Anycurve, µs', 'the other, µs', 'times as fast'],
  results.map((row) => [row.title, row.peerName, ...[row.anycurve, row.peer, row.ratio].map(figure)]),
);
for (const { title, peerName, ratio, atLeast } of results) {
  if (atLeast !== undefined) target(`${title}, against ${peerName}`, ratio, { atLeast });
}
