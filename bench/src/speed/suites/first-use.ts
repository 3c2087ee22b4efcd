// The first ECDH on a curve never seen before, in fresh processes.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { ECParameterSpec } from '@anycurve/curves';
import { figure, printTable, target } from '../../report.ts';
import { median } from '../race.ts';

const PROCESSES = 9;

/** The image of a named curve under (x, y) → (u²x, u³y): as good a curve, but nobody's name for it. */
function disguised(name: string, u: bigint): object {
  const { p, a, b, generator, order, cofactor } = ECParameterSpec.named(name);
  const times = (value: bigint, power: bigint): bigint => (value * u ** power) % p;
  return {
    p,
    a: times(a, 4n),
    b: times(b, 6n),
    generator: { x: times(generator.x, 2n), y: times(generator.y, 3n) },
    order,
    cofactor,
  };
}

const curves = ['brainpoolP256r1', 'FRP256v1', 'SM2', 'P-256'].flatMap((name) => [
  disguised(name, 5n),
  disguised(name, 7n),
]);
const json = JSON.stringify(curves, (_, value: unknown) => (typeof value === 'bigint' ? value.toString() : value));
const script = join(import.meta.dirname, '../curves/first-ecdh.ts');

/** For each library, the median time on each curve. */
function timesWith(key: string): number[][] {
  const runs: Record<string, number[][]> = { anycurve: [], noble: [] };
  for (let round = 0; round < PROCESSES; round++) {
    for (const [library, samples] of Object.entries(runs)) {
      const output = execFileSync(process.execPath, [...process.execArgv, script, library, key, json]);
      samples.push(JSON.parse(output.toString()));
    }
  }
  return Object.values(runs).map((samples) => curves.map((_, index) => median(samples.map((times) => times[index]))));
}

const rows = ['new', 'stored'].flatMap((key) => {
  const [ours, theirs] = timesWith(key);
  return [
    { title: `with a ${key} key, first in the process`, ours: ours[0], theirs: theirs[0] },
    { title: `with a ${key} key, on later curves`, ours: median(ours.slice(1)), theirs: median(theirs.slice(1)) },
  ];
});
printTable(
  ['the first ECDH on a curve', 'Anycurve, ms', '@noble/curves, ms'],
  rows.map(({ title, ours, theirs }) => [title, figure(ours), figure(theirs)]),
);
for (const { title, ours, theirs } of rows)
  target(`${title}, in times that of @noble/curves`, ours / theirs, { atMost: 1 });
