import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** The root of the repository. */
export const ROOT = join(import.meta.dirname, '..', '..');

/** The package that promises nothing to users, and so has neither examples nor a released surface. */
export const INTERNAL = '@anycurve/internal';

/** What the checks read of a package.json. */
export interface Manifest {
  name: string;
  version: string;
  private?: boolean;
  exports?: Record<string, unknown>;
  bin?: Record<string, string>;
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
}

/** Reads the package.json in a folder. */
export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
}

/** The folders of the packages that are published. */
export function publishedFolders(root = ROOT): string[] {
  return ['packages', 'apps']
    .flatMap((group) => readdirSync(join(root, group)).map((name) => join(root, group, name)))
    .filter((folder) => existsSync(join(folder, 'package.json')) && !readManifest(folder).private);
}

/** The ranges of what is installed along with a package, by name. */
export function dependenciesOf({ dependencies, optionalDependencies }: Manifest): Record<string, string> {
  return { ...dependencies, ...optionalDependencies };
}

/** The specifiers by which a package can be imported. */
export function entryPointsOf({ name, exports = {} }: Manifest): string[] {
  return Object.keys(exports).map((subpath) => name + subpath.slice(1));
}

/** Those of them that are for users, and not only for our other packages. */
export function publicEntryPointsOf(manifest: Manifest): string[] {
  return entryPointsOf(manifest).filter((entry) => !entry.split('/').includes('internal'));
}

/** Makes a folder outside the checkout. It is removed at exit, unless a check has failed. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'anycurve-check-'));
  process.on('exit', (status) => {
    if (status === 0) rmSync(folder, { recursive: true, force: true });
    else console.log(`The files of this run are in ${folder}`);
  });
  return folder;
}

/** Writes files by their paths below a folder: text as it is, and anything else as JSON. */
export function writeFiles(folder: string, files: Record<string, string | object>): void {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof contents === 'string' ? contents : JSON.stringify(contents, null, 2));
  }
}
