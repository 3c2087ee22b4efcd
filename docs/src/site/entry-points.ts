import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { listFolder } from './repository.ts';

/** Something that a program can import. */
export interface EntryPoint {
  /** What it is imported as, such as `@anycurve/tls/node`. */
  specifier: string;
  /** Its source file. */
  source: string;
  /** The folder of its package, if it is the package's main entry point. */
  folder?: string;
}

/** It promises nothing, and so has no reference. Nor has an entry point named `internal` in another package. */
const INTERNAL = '@anycurve/internal';

interface Manifest {
  name: string;
  exports: Record<string, { 'anycurve-source': string }>;
}

/** Lists every entry point that users may import, from the packages' `exports`. */
export function entryPoints(root: string): EntryPoint[] {
  return listFolder(root, 'packages').flatMap((path) => {
    const folder = join(root, path);
    const { name, exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
    if (name === INTERNAL) return [];
    const promised = Object.entries(exports).filter(([subpath]) => !subpath.endsWith('/internal'));
    return promised.map(([subpath, targets]) => ({
      specifier: posix.join(name, subpath),
      source: join(folder, targets['anycurve-source']),
      folder: subpath === '.' ? folder : undefined,
    }));
  });
}
