import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { ROOT } from './repository.ts';

const SOURCE = join(ROOT, 'docs/src/playground');

/** A classic script, unlike a module, also loads when the page is opened as a file. */
const BUNDLE = {
  bundle: true,
  format: 'iife',
  platform: 'browser',
  target: 'es2022',
  conditions: ['anycurve-source'],
  minify: true,
  logLevel: 'warning',
} satisfies BuildOptions;

/** Bundles the playground, with the packages' source, into the folder `out`. */
export async function buildPlayground(out: string): Promise<void> {
  const worker = await build({ ...BUNDLE, entryPoints: [join(SOURCE, 'worker/main.ts')], write: false });
  await build({
    ...BUNDLE,
    entryPoints: [join(SOURCE, 'page/main.ts')],
    outfile: join(out, 'playground.js'),
    define: { WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text) },
  });
  for (const name of ['index.html', 'playground.css']) copyFileSync(join(SOURCE, name), join(out, name));
}
