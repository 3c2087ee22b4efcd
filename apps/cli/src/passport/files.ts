import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { type DocumentFiles, EMRTD_LIMITS, type FileName, identifyFile } from '@anycurve/emrtd';
import { sameBytes } from '@anycurve/internal/bytes';
import { blaming, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** A document has 20 files at most, and a folder of one may hold some more. */
const MAX_FOLDER_ENTRIES = 200;

/** The files of one document, and where each was found. */
export interface FoundFiles {
  files: DocumentFiles;
  sources: Partial<Record<FileName, string>>;
}

/** Lists the files in a folder, or gives `undefined` for what is no folder. Larger ones cannot be a document's. */
async function listFolder(shell: Shell, source: string): Promise<string[] | undefined> {
  const statOf = (path: string): Promise<Awaited<ReturnType<typeof stat>> | undefined> =>
    stat(resolve(shell.io.cwd, path)).catch(() => undefined);
  if (source === '-' || source === '' || !(await statOf(source))?.isDirectory()) return undefined;
  const names = await blaming(source, () => readdir(resolve(shell.io.cwd, source)));
  if (names.length > MAX_FOLDER_ENTRIES) throw new UsageError(`${source}: it has over ${MAX_FOLDER_ENTRIES} entries`);
  const paths: string[] = [];
  for (const path of names.sort().map((name) => join(source, name))) {
    const stats = await statOf(path);
    if (!stats?.isFile()) continue;
    if (stats.size <= EMRTD_LIMITS.fileBytes) paths.push(path);
    else shell.note(`${path}: passed over, as too large for a file of a passport`);
  }
  return paths;
}

/** Reads files and folders, and tells the files by their content. Only in a folder may there be others. */
export async function loadPassportFiles(shell: Shell, operands: readonly string[]): Promise<FoundFiles> {
  const { files, sources }: FoundFiles = { files: {}, sources: {} };
  for (const operand of operands) {
    const listed = await listFolder(shell, operand);
    for (const path of listed ?? [operand]) {
      const bytes = await shell.inputs.read(path, EMRTD_LIMITS.fileBytes);
      const name = identifyFile(bytes);
      if (name === undefined) {
        if (!listed)
          throw new UsageError(`${inputName(path)}: it is not EF.SOD, a data group or another file of a passport`);
        shell.note(`${path}: passed over, as no file of a passport's chip`);
      } else if (files[name] === undefined) {
        [files[name], sources[name]] = [bytes, inputName(path)];
      } else if (!sameBytes(files[name], bytes)) {
        throw new UsageError(`${sources[name]} and ${inputName(path)} are both ${name}: verify one document at a time`);
      }
    }
  }
  return { files, sources };
}
