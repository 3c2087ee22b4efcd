// Fixed-against-random timing tests: `pnpm leakage` for the limb back end, `pnpm leakage bigint` for the other.
import { defaultBackend } from '@anycurve/field';
import { figure, printTable, target } from '../report.ts';
import { measure } from './measure.ts';
import { leakyControl, subjects } from './subjects.ts';
import { THRESHOLD } from './welch.ts';

const backend = process.argv[2] ?? 'limb';
if (backend === 'bigint') Reflect.deleteProperty(globalThis, 'WebAssembly');
if (defaultBackend() !== backend) throw new Error(`the ${backend} back end is not available`);

const results = subjects().map((subject) => ({ ...subject, t: measure(subject) }));
printTable(
  ['operation', 'samples', `t on ${backend}`],
  results.map(({ name, samples, t }) => [name, figure(samples), figure(t)]),
);

// The bigint back end promises nothing about time, so its figures are only reported.
if (backend === 'limb') {
  target('the largest |t|', Math.max(...results.map(({ t }) => t)), { atMost: THRESHOLD });
  target('|t| of the leaky control', measure(leakyControl()), { atLeast: THRESHOLD });
}
