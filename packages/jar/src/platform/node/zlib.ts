// What `#platform` is in Node, whose native zlib takes half the time of JavaScript's for a class file.
import { constants, inflateRawSync } from 'node:zlib';

export { crc32 } from 'node:zlib';

/** What the option `info` makes `inflateRawSync` return. */
interface Inflated {
  buffer: Uint8Array;
  engine: { bytesWritten: number };
}

/** Inflates data that is one deflate stream and nothing else, of at most `size` bytes. Otherwise it gives `undefined`. */
export function inflateExactly(data: Uint8Array, size: number): Uint8Array | undefined {
  const options = { info: true, maxOutputLength: size + 1, chunkSize: Math.max(size + 1, constants.Z_MIN_CHUNK) };
  try {
    const { buffer, engine } = inflateRawSync(data, options) as unknown as Inflated;
    return engine.bytesWritten === data.length && buffer.length <= size ? buffer : undefined;
  } catch {
    return undefined;
  }
}
