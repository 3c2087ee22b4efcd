import type { JarLimitOptions, JarProgressOptions } from '@anycurve/jar';
import { ProgressLine } from '../shell/progress.ts';
import type { Shell } from '../shell/shell.ts';

/** A JAR is held in memory. */
const MAX_JAR_BYTES = 2 ** 31;
/** Less than this is hashed before a line about it could be read. */
const NOTICEABLE_BYTES = 2 ** 23;

/** Reads a JAR and works on it, with the limits of the command line, and with progress on a terminal. */
export async function withJar<Result>(
  shell: Shell,
  source: string,
  { maxEntries, maxExpandedBytes }: JarLimitOptions,
  work: (bytes: Uint8Array, options: JarLimitOptions & JarProgressOptions) => Promise<Result>,
): Promise<Result> {
  const bytes = await shell.inputs.read(source, MAX_JAR_BYTES);
  const line = new ProgressLine(shell.io.stderr);
  let shown: number | undefined;
  const onProgress = (done: number, total: number): void => {
    const percent = Math.floor((100 * done) / total);
    if (total >= NOTICEABLE_BYTES && percent !== shown) line.show(`Hashing the JAR's files: ${percent}%`);
    shown = percent;
  };
  try {
    return await work(bytes, { maxEntries, maxExpandedBytes, onProgress });
  } finally {
    line.clear();
  }
}
