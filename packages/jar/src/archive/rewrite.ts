import { concat } from '@anycurve/internal/bytes';
import { deflateRaw } from 'pako';
import { crc32 } from '#platform';
import type { Archive } from './archive.ts';
import { READER_OPTIONS } from './directory.ts';
import { DEFLATED, type Entry } from './entry.ts';
import { zipSource } from './view.ts';

/** A file to put into an archive. */
export interface NewFile {
  readonly name: string;
  readonly content: Uint8Array;
}

/** We compress the new files ourselves, so that zip.js needs no worker, no WebAssembly and no CompressionStream. */
const WRITER_OPTIONS = {
  passThrough: true,
  compressionMethod: DEFLATED,
  useWebWorkers: false,
  useCompressionStream: false,
  extendedTimestamp: false,
} as const;

/** Writes an archive that begins with new files. Some of the old entries follow as they are, in their old order. */
export async function rewrite(
  archive: Archive,
  files: readonly NewFile[],
  copied: readonly Entry[],
  lastModDate: Date,
): Promise<Uint8Array<ArrayBuffer>> {
  // Half of zip.js is its writer, which those who only verify need not load.
  const { ZipWriter } = await import('#zip-writer');
  const pieces: Uint8Array[] = [];
  const output = new WritableStream<Uint8Array>({ write: (piece) => void pieces.push(piece) });
  const writer = new ZipWriter(output, WRITER_OPTIONS);
  for (const { name, content } of files) {
    const description = { uncompressedSize: content.length, crc32: crc32(content), lastModDate };
    await writer.add(name, zipSource(deflateRaw(content)), description);
  }
  const offsets = new Set(copied.map(({ offset }) => offset));
  await writer.appendZip(zipSource(archive.bytes), {
    readerOptions: READER_OPTIONS,
    filter: ({ offset }) => offsets.has(offset),
  });
  await writer.close(archive.comment);
  return concat(pieces);
}
