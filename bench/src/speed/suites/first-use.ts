// The first ECDH on a curve never seen before, in fresh processes.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { ECParameterSpec } from '@anycurve/curves';
import { figure, printTable, target } from '../../report.ts';
import { median } from '../race.ts';

const PROCESSES = 15;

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

const runs: Record<string, number[][]> = { anycurve: [], noble: [] };
for (let round = 0; round < PROCESSES; round++) {
  for (const [library, samples] of Object.entries(runs)) {
    samples.push(JSON.parse(execFileSync(process.execPath, [...process.execArgv, script, library, json]).toString()));
  }
}

const row = (title: string, index: number): [string, number, number] => [
  title,
  median(runs.anycurve.map((times) => times[index])),
  median(runs.noble.map((times) => times[index])),
];
const rows = [row('the first of a process', 0), row('the eighth new curve of a process', curves.length - 1)];
printTable(
  ['ECDH on a new curve', 'Anycurve, ms', '@noble/curves, ms'],
  rows.map(([title, ...times]) => [title, ...times.map(figure)]),
);
target('the first ECDH, in times that of @noble/curves', rows[0][1] / rows[0][2], { atMost: 1 });
