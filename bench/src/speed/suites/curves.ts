// The Anycurve provider on the limb back end, against @noble/curves and native OpenSSL.
// With CHART set to a path, it also draws the ratios there.
import { writeFileSync } from 'node:fs';
import { figure, printTable, target } from '../../report.ts';
import { drawChart } from '../curves/chart.ts';
import { curveOperations, IMPORT_AND_VERIFY, meanRatio } from '../curves/operations.ts';
import { WARM_UP_MS } from '../curves/parties.ts';
import { race } from '../race.ts';

const results = [];
for (const { curve, name, ...contenders } of curveOperations()) {
  const times = await race(contenders, undefined, WARM_UP_MS);
  results.push({ curve, name, ...times, ratio: times.noble / times.anycurve, native: times.node / times.anycurve });
}

printTable(
  ['curve', 'operation', 'Anycurve, µs', '@noble/curves, µs', 'times as fast', 'node:crypto, µs', 'times as fast'],
  results.map((row) => [
    row.curve,
    row.name,
    ...[row.anycurve, row.noble, row.ratio, row.node, row.native].map(figure),
  ]),
);

const main = results.filter(({ name }) => name !== IMPORT_AND_VERIFY);
const mean = meanRatio(results);
target('the least ratio to @noble/curves', Math.min(...results.map(({ ratio }) => ratio)), { atLeast: 5 });
target('the geometric mean of the ratios to @noble/curves', mean, { atLeast: 18 });
for (const { curve, name, native } of results) {
  if (name !== 'ECDH' || curve === 'P-256' || curve === 'secp256k1') continue;
  target(`ECDH on ${curve}, against node:crypto`, native, { atLeast: 1 });
}

if (process.env.CHART !== undefined) {
  const bars = main.map(({ curve, name, ratio }) => ({ label: `${curve}: ${name}`, ratio }));
  writeFileSync(
    process.env.CHART,
    drawChart(`Times as fast as @noble/curves (geometric mean ${mean.toFixed(1)})`, bars),
  );
}
