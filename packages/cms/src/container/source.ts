import { isBytes } from '@anycurve/internal/arguments';
import { utf8 } from '@anycurve/internal/bytes';
import { invalidArgument } from '../errors.ts';
import { requireBytes } from '../options.ts';

/** Bytes that come in chunks: a Node stream, a `ReadableStream`, or any other iterable of them. */
export type ByteStream = AsyncIterable<Uint8Array> | Iterable<Uint8Array> | ReadableStream<Uint8Array>;

/** Bytes that are at hand, or that come in chunks. A string stands for its UTF-8. */
export type ByteSource = Uint8Array | string | ByteStream;

/** Larger chunks are cut to this size, so that what is made from one chunk stays small. */
const CHUNK_BYTES = 2 ** 18;

/** Gives bytes as they are, and a string in UTF-8. */
export function bytesOf(value: Uint8Array | string, what: string): Uint8Array {
  return typeof value === 'string' ? utf8(value) : requireBytes(value, `${what}, if it is no string,`);
}

/** Cuts bytes into chunks, which are views of them. */
export function* cut(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** Gives the chunks of any source, none of them empty or large. If the caller stops early, so does the source. */
export async function* chunksOf(source: ByteSource, what: string): AsyncGenerator<Uint8Array> {
  if (typeof source === 'string' || isBytes(source)) return yield* cut(bytesOf(source, what));
  for await (const chunk of iterableOf(source, what)) yield* cut(requireBytes(chunk, `each chunk of ${what}`));
}

function iterableOf(stream: ByteStream, what: string): AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof stream === 'object' && stream !== null) {
    if ('getReader' in stream) return readAll(stream);
    if (Symbol.asyncIterator in stream || Symbol.iterator in stream) return stream;
  }
  throw invalidArgument(`${what} must be a Uint8Array, a string, or a stream of Uint8Arrays`);
}

/** Not every browser can iterate over a `ReadableStream`. */
async function* readAll(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    // Cancelling a stream that has failed only repeats the error that is already on its way.
    await reader.cancel().catch(() => undefined);
    reader.releaseLock();
  }
}
