// The exchanges of a whole read. Each takes tens of milliseconds over the air, so their number is what a user waits for.
import { randomBytes } from 'node:crypto';
import { der } from '@anycurve/der';
import { readDocument } from '@anycurve/emrtd';
import { createSpecimen, SimulatedChip } from '@anycurve/emrtd/simulator';
import { printTable, target } from '../../report.ts';

const DG2 = der.element(0x75, [randomBytes(20_000)]);

/** Selecting the application, chip authentication with AES, and active authentication. */
const SHARED = 1 + 2 + 1;

/** `piece` is what a response carries under AES. `own` is for PACE, or for looking for it and BAC; and for EF.ATR/INFO. */
const CASES = [
  { access: 'BAC', maxResponseBytes: 256, piece: 223, own: 3 + 2 },
  { access: 'PACE', maxResponseBytes: 256, piece: 223, own: 5 },
  { access: 'PACE-CAM', maxResponseBytes: 256, piece: 223, own: 5 },
  { access: 'PACE', maxResponseBytes: 4096, piece: 4063, own: 5 + 1 },
] as const;

const rows = [];
for (const { access, maxResponseBytes, piece, own } of CASES) {
  const { files, keys, mrz } = createSpecimen({ access, files: { DG2 } });
  const chip = new SimulatedChip({ files, ...keys, maxResponseBytes });
  const { exchanges } = await readDocument(chip.transmit, { mrz, maxResponseBytes });
  const needed = Object.values(files).reduce((sum, file) => sum + Math.ceil(file.length / piece), own + SHARED);
  rows.push({ name: `${access}, responses of ${maxResponseBytes} bytes`, exchanges, needed });
}

printTable(
  ['a portrait of 20 kB', 'exchanges', 'files and protocols'],
  rows.map(({ name, exchanges, needed }) => [name, String(exchanges), String(needed)]),
);
for (const { name, exchanges, needed } of rows) {
  target(`exchanges over those needed, ${name}`, exchanges / needed, { atMost: 1 });
}
