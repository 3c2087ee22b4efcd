import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import type { DocumentFiles } from '@anycurve/emrtd';
import { blaming, UsageError } from '../shell/errors.ts';
import { checkFolderName } from '../shell/outputs.ts';
import type { Shell } from '../shell/shell.ts';

/** The names under which a document's files are saved. */
const SAVED_FILE = /^(DG\d\d?|EF\.(COM|SOD|CardAccess|CardSecurity))\.bin$/;

/** Lists the files of an earlier read. The files of two documents must not end up side by side. */
export async function earlierFiles(shell: Shell, out: string): Promise<string[]> {
  checkFolderName(out);
  const folder = resolve(shell.io.cwd, out);
  const names = await blaming(out, () => (fs.existsSync(folder) ? fs.readdirSync(folder) : []));
  const earlier = names.filter((name) => SAVED_FILE.test(name));
  if (earlier.length === 0 || shell.options.force) return earlier;
  throw new UsageError(`${out}: it holds the files of a document already: add --force to replace them`);
}

/** Saves files for their owner alone, in place of the earlier ones. Gives the path of each by its name. */
export async function saveFiles(
  shell: Shell,
  out: string,
  files: DocumentFiles,
  earlier: string[],
): Promise<Record<string, string>> {
  const folder = resolve(shell.io.cwd, out);
  await blaming(out, () => fs.mkdirSync(folder, { recursive: true, mode: 0o700 }));
  const saved = new Map(Object.entries(files).map(([name, data]) => [`${name}.bin`, data]));
  await shell.outputs.write(...Array.from(saved, ([name, data]) => ({ path: join(out, name), data, secret: true })));
  for (const name of earlier) if (!saved.has(name)) await blaming(out, () => fs.rmSync(join(folder, name)));
  return Object.fromEntries(Object.keys(files).map((name) => [name, join(out, `${name}.bin`)]));
}
