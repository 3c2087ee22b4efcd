import type { ContentDigest } from '@anycurve/cms';
import { MessageDigest } from '@anycurve/spi';
import { ProgressLine } from '../shell/progress.ts';
import type { Shell } from '../shell/shell.ts';

/** Reads a file of any size, with progress on a terminal. Each chunk is good only until the next is asked for. */
export async function* readWithProgress(shell: Shell, doing: string, path: string): AsyncGenerator<Uint8Array> {
  const size = await shell.inputs.measure(path);
  yield* new ProgressLine(shell.io.stderr).follow(doing, shell.inputs.scan(path), size);
}

/** Hashes a file of any size. */
export async function digestFile(shell: Shell, path: string, hash: string): Promise<ContentDigest> {
  const hasher = MessageDigest.getInstance(hash);
  for await (const chunk of readWithProgress(shell, 'Hashing', path)) hasher.update(chunk);
  return { hash, digest: hasher.digest() };
}
