// Where a large output waits until it is known to be whole and good.
import { rmSync } from 'node:fs';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { blaming } from './errors.ts';

/** Takes the next chunk of an output. The chunk may be reused once the promise has resolved. */
export type Write = (chunk: Uint8Array) => Promise<void>;

/** Makes an output. */
type Produce<Result> = (write: Write) => Promise<Result>;

/** A file that is written under a temporary name, which `commit` changes to the real one. */
interface Draft {
  name: string;
  temporary: string;
  mode: number;
  commit(): void;
}

const STOPPING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Up to this size, what is withheld from a pipe never touches a disk. */
const HELD_IN_MEMORY_BYTES = 16 * 2 ** 20;

/** Writes a file that appears whole or not at all. Its draft is removed even if the user stops the command. */
export async function toFile<Result>(
  { name, temporary, mode, commit }: Draft,
  produce: Produce<Result>,
): Promise<Result> {
  const discard = (): void => {
    rmSync(temporary, { force: true });
    for (const signal of STOPPING_SIGNALS) process.off(signal, stop);
  };
  const stop = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of STOPPING_SIGNALS) process.on(signal, stop);
  try {
    const file = await blaming(name, () => open(temporary, 'wx', mode));
    const result = await writing(name, file, async (write) => {
      const produced = await produce(write);
      await blaming(name, () => file.sync());
      return produced;
    });
    await blaming(name, commit);
    return result;
  } finally {
    discard();
  }
}

/** Writes to a named pipe, or to a device such as /dev/null. */
export async function toDevice<Result>(name: string, path: string, produce: Produce<Result>): Promise<Result> {
  return writing(name, await blaming(name, () => open(path, 'w')), produce);
}

/** Keeps an output from `write` until it is complete: in memory, and beyond that in a temporary file without a name. */
export async function withheld<Result>(write: Write, produce: Produce<Result>): Promise<Result> {
  const held: Uint8Array[] = [];
  let size = 0;
  let overflow: FileHandle | undefined;
  try {
    const result = await produce(async (chunk) => {
      if ((size += chunk.length) <= HELD_IN_MEMORY_BYTES) return void held.push(new Uint8Array(chunk));
      await blaming(tmpdir(), async () => (overflow ??= await openNameless()).writeFile(chunk));
    });
    for (const chunk of held) await write(chunk);
    for await (const chunk of overflow?.createReadStream({ start: 0, autoClose: false }) ?? []) await write(chunk);
    return result;
  } finally {
    await overflow?.close();
  }
}

async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `anycurve-${crypto.randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await rm(path);
  return file;
}

async function writing<Result>(name: string, file: FileHandle, produce: Produce<Result>): Promise<Result> {
  try {
    return await produce((chunk) => blaming(name, () => file.writeFile(chunk)));
  } finally {
    await file.close();
  }
}
