import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { run } from './programs.ts';

/** Joins a program and the source of the packages that it imports, as found from `resolveDir`, into one script. */
export function bundleSource(contents: string, resolveDir: string, platform: 'node' | 'browser' = 'node'): string {
  const stdin = { contents, resolveDir };
  // A script has no `import.meta`, which a package needs to `require` a native module.
  const define = { 'import.meta.url': JSON.stringify(pathToFileURL(join(resolveDir, 'program.js'))) };
  return buildSync({ stdin, define, bundle: true, platform, conditions: ['anycurve-source'], write: false })
    .outputFiles[0].text;
}

/**
 * Builds a Node startup snapshot of a program, in `folder`, and starts two processes from it. The program defines
 * `main`, which each process runs. Gives what it returns in each, through JSON.
 */
export function startFromSnapshot(program: string, resolveDir: string, folder: string): unknown[] {
  const start = `require('node:v8').startupSnapshot.setDeserializeMainFunction(
    async () => console.log(JSON.stringify(await main())))`;
  writeFileSync(join(folder, 'program.cjs'), bundleSource(`${program}\n${start}`, resolveDir));
  const node = (...args: string[]): string =>
    run(process.execPath, ['--no-warnings', '--snapshot-blob', 'program.blob', ...args], { cwd: folder }).toString();
  node('--build-snapshot', 'program.cjs');
  return [JSON.parse(node()), JSON.parse(node())];
}
