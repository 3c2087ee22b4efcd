// What `#platform` is everywhere but in Node.
export { crc32 } from './crc32.ts';

/** Only Node can inflate at once and tell where the stream ended. Elsewhere pako does all the work. */
export function inflateExactly(_data: Uint8Array, _size: number): Uint8Array | undefined {
  return undefined;
}
