import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Gives the path of a program, if it is on the PATH. */
export function findOnPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}
