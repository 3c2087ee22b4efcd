import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../commands.ts';
import { ROOT, writeFiles } from '../workspace.ts';

/** Each runtime's npm package. They take 100 MB or more each, so they are not dependencies of the workspace. */
const PACKAGES = {
  node20: { name: 'node', major: 20 },
  node24: { name: 'node', major: 24 },
  bun: { name: 'bun', major: 1 },
  deno: { name: 'deno', major: 2 },
  workerd: { name: 'workerd', major: 1 },
};

/** A runtime that comes from npm. */
export type RuntimeName = keyof typeof PACKAGES;

/** The path of a runtime: from a variable such as `ANYCURVE_BUN`, or else installed once into node_modules/.cache. */
export async function runtimePath(runtime: RuntimeName): Promise<string> {
  const { name, major } = PACKAGES[runtime];
  const chosen = process.env[`ANYCURVE_${runtime.toUpperCase()}`];
  if (chosen) return chosen;
  if (name === 'node' && parseInt(process.versions.node) === major) return process.execPath;

  const cwd = join(ROOT, 'node_modules', '.cache', runtime);
  const path = join(cwd, 'node_modules', '.bin', name);
  if (!existsSync(path)) {
    // The package's install script puts the executable in place.
    writeFiles(cwd, { 'package.json': { dependencies: { [name]: `^${major}` }, allowScripts: { [name]: true } } });
    await run('npm', ['install', '--prefix', cwd, '--no-audit', '--no-fund'], { cwd });
  }
  return path;
}
