import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ECParameterSpec } from '@anycurve/spi';
import { precompile } from '@anycurve/spi/precompile';
import { loadCurve } from '../load/curve.ts';
import { blaming } from '../shell/errors.ts';
import { checkFolderName } from '../shell/outputs.ts';
import type { Shell } from '../shell/shell.ts';
import { count } from '../shell/text.ts';

interface Options {
  curve?: string[];
  rsa?: number[];
  out: string;
}

/** `anycurve precompile` */
export async function run(shell: Shell, { curve: sources, rsa: rsaSizes, out }: Options): Promise<void> {
  checkFolderName(out);
  const curves = [];
  for (const source of sources ?? []) {
    const curve = await loadCurve(shell, source);
    curves.push(curve instanceof ECParameterSpec ? curve : curve.getName());
  }
  const files = precompile({ curves: sources && curves, rsaSizes });
  await blaming(out, () => mkdirSync(resolve(shell.io.cwd, out), { recursive: true }));
  await shell.outputs.write(...files.map(({ name, contents }) => ({ path: join(out, name), data: contents })));
  shell.note(`wrote ${count(files.length - 1, 'module')}: import ${join(out, 'index.js')} before the first use`);
}
