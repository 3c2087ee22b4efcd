import type { BigIntStats } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { explain, UsageError } from './errors.ts';
import type { Io } from './io.ts';

const CHUNK_BYTES = 2 ** 20;

/** Tells whether a KEY names something on a token, and not a file. */
export function isTokenUri(source: string): boolean {
  return /^\s*pkcs11:/i.test(source);
}

/** Tells whether a name is like a token's URI in all but its scheme, as `pkcs#11:token=...` is. */
export function isMistypedUri(path: string): boolean {
  return !isTokenUri(path) && /^\s*[\w#-]+[:;](token|object|id|serial|slot-id)=/i.test(path);
}

/** What an input is called in messages. The query of a URI is left out, for it may hold a PIN. */
export function inputName(path: string): string {
  if (isTokenUri(path) || isMistypedUri(path)) return path.trim().replace(/(\?|[;&]?\bpin[\w-]*=).*/is, '');
  return path === '-' ? 'standard input' : path;
}

/** The files that one command reads. `-` is standard input. */
export class Inputs {
  readonly #io: Io;
  /** A pipe can be read only once, yet may hold both a key and its certificate. */
  readonly #contents = new Map<string, Buffer>();
  readonly #opened: BigIntStats[] = [];
  #isStdinTaken = false;

  constructor(io: Io) {
    this.#io = io;
  }

  /** Reads a whole file, and gives up as soon as it is over the limit. */
  async read(path: string, limit: number): Promise<Buffer> {
    const known = this.#contents.get(path);
    if (known) return known;
    const chunks: Buffer[] = [];
    for await (const chunk of this.stream(path, limit)) chunks.push(chunk);
    const contents = Buffer.concat(chunks);
    this.#contents.set(path, contents);
    return contents;
  }

  /** Tells whether `read` has given this file, and so can give it again. */
  hasRead(path: string): boolean {
    return this.#contents.has(path);
  }

  /** Lets a file that has changed be read again. */
  forget(path: string): void {
    this.#contents.delete(path);
  }

  /** Reads a file in pieces. */
  stream(path: string, limit = Infinity): AsyncGenerator<Buffer> {
    return this.#stream(path, limit, freshChunks);
  }

  /** Does the same in less time, but each piece is good only until the next is asked for. */
  scan(path: string): AsyncGenerator<Buffer> {
    return this.#stream(path, Infinity, reusedChunks);
  }

  async *#stream(path: string, limit: number, read: ChunkReader): AsyncGenerator<Buffer> {
    let size = 0;
    try {
      for await (const chunk of path === '-' ? this.takeStdin() : this.#chunksOf(path, limit, read)) {
        checkSize((size += chunk.length), limit);
        yield chunk;
      }
    } catch (cause) {
      throw new UsageError(`${inputName(path) || '""'}: ${explain(cause)}`, { cause });
    }
  }

  /** Gives the size of a file that is about to be streamed, if it has one. From then on it counts as an input. */
  async measure(path: string): Promise<number | undefined> {
    // Whatever is wrong with the file is reported when it is read.
    const stats = path === '-' ? undefined : await stat(resolve(this.#io.cwd, path), { bigint: true }).catch(() => {});
    if (!stats?.isFile()) return undefined;
    this.#opened.push(stats);
    // The files of /proc claim to be empty.
    return Number(stats.size) || undefined;
  }

  /** Claims standard input, which can serve only one purpose. */
  takeStdin(): Io['stdin'] {
    if (this.#isStdinTaken) throw new UsageError('"-" can stand for only one of the inputs');
    this.#isStdinTaken = true;
    return this.#io.stdin;
  }

  /** Tells whether a file was read, under whatever name. */
  includes({ dev, ino }: BigIntStats): boolean {
    return this.#opened.some((each) => each.dev === dev && each.ino === ino);
  }

  async *#chunksOf(path: string, limit: number, read: ChunkReader): AsyncGenerator<Buffer> {
    if (path === '') throw new UsageError('the name of a file is missing');
    const file = await open(resolve(this.#io.cwd, path));
    try {
      const stats = await file.stat({ bigint: true });
      if (stats.isDirectory()) throw new UsageError('it is a folder, not a file');
      checkSize(Number(stats.size), limit);
      this.#opened.push(stats);
      yield* read(file);
    } finally {
      await file.close();
    }
  }
}

type ChunkReader = (file: FileHandle) => AsyncIterable<Buffer>;

function freshChunks(file: FileHandle): AsyncIterable<Buffer> {
  return file.createReadStream({ highWaterMark: CHUNK_BYTES, autoClose: false });
}

/** Two buffers take turns, so that one is filled while the other is in use, and no new memory is touched. */
async function* reusedChunks(file: FileHandle): AsyncGenerator<Buffer> {
  const buffers = [Buffer.alloc(CHUNK_BYTES), Buffer.alloc(CHUNK_BYTES)];
  let reading = file.read(buffers[0]);
  for (let turn = 1; ; turn = 1 - turn) {
    const { buffer, bytesRead } = await reading;
    if (bytesRead === 0) return;
    reading = file.read(buffers[turn]);
    // A failure is met at the next turn, if there is one.
    reading.catch(() => {});
    yield buffer.subarray(0, bytesRead);
  }
}

function checkSize(size: number, limit: number): void {
  if (size <= limit) return;
  const shown = limit >= 2 ** 20 ? `${limit / 2 ** 20} MiB` : `${limit / 2 ** 10} KiB`;
  throw new UsageError(`it is larger than the limit of ${shown}`);
}
