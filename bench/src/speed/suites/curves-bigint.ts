// The Anycurve provider where there is no WebAssembly, against @noble/curves.
import { defaultBackend } from '@anycurve/field';
import { figure, printTable, target } from '../../report.ts';
import { curveOperations, IMPORT_AND_VERIFY } from '../curves/operations.ts';
import { race } from '../race.ts';

Reflect.deleteProperty(globalThis, 'WebAssembly');
if (defaultBackend() !== 'bigint') throw new Error('the limb back end is still in use');

const results = [];
for (const { curve, name, anycurve, noble } of curveOperations()) {
  const times = await race({ anycurve, noble });
  results.push({ curve, name, ...times, ratio: times.noble / times.anycurve });
}

printTable(
  ['curve', 'operation', 'bigint, µs', '@noble/curves, µs', 'times as fast'],
  results.map((row) => [row.curve, row.name, ...[row.anycurve, row.noble, row.ratio].map(figure)]),
);
const ratios = results.filter(({ name }) => name !== IMPORT_AND_VERIFY).map(({ ratio }) => ratio);
target('the least ratio to @noble/curves, for the same work', Math.min(...ratios), { atLeast: 1 });
