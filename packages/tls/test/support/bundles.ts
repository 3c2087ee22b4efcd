import { join } from 'node:path';
import { buildSync } from 'esbuild';

/** Bundles a program with the source of the packages into one file in `folder`, and returns its path. */
export function bundle(folder: string, contents: string, alias: Record<string, string> = {}): string {
  const outfile = join(folder, 'program.cjs');
  const stdin = { contents, resolveDir: import.meta.dirname };
  buildSync({
    stdin,
    outfile,
    alias,
    bundle: true,
    platform: 'node',
    conditions: ['anycurve-source'],
    logLevel: 'error',
  });
  return outfile;
}
