import { quote } from '@anycurve/internal/text';
import { JAR_LIMITS, type JarLimitOptions, overLimit } from '../limits.ts';
import { listEntries } from './directory.ts';
import { locateDirectory } from './end.ts';
import type { Entry } from './entry.ts';
import { Expander, type Sink } from './expander.ts';
import { locateEntries } from './local-headers.ts';
import { refuseDuplicates } from './names.ts';
import { View } from './view.ts';

/**
 * A ZIP archive in which every reader finds the same entries: each byte belongs to exactly one record, and whatever is
 * stated twice agrees. What only the content can show is checked when an entry is expanded.
 */
export class Archive {
  readonly bytes: Uint8Array;
  /** In the order of the file. */
  readonly entries: readonly Entry[];
  readonly comment: Uint8Array;
  /** The sum of the entries' sizes. */
  readonly expandedBytes: number;
  readonly #expander = new Expander();

  private constructor(bytes: Uint8Array, entries: readonly Entry[], comment: Uint8Array) {
    this.bytes = bytes;
    this.entries = entries;
    this.comment = comment;
    this.expandedBytes = entries.reduce((sum, { size }) => sum + size, 0);
  }

  /** Reads and compares all headers. It expands nothing. */
  static async open(input: Uint8Array, limits: JarLimitOptions): Promise<Archive> {
    const { maxEntries = JAR_LIMITS.maxEntries, maxExpandedBytes = JAR_LIMITS.maxExpandedBytes } = limits;
    // The parts of a Buffer are Buffers, which take several times as long to make.
    const bytes = new Uint8Array(input.buffer, input.byteOffset, input.length);
    const view = new View(bytes);
    const place = locateDirectory(view);
    if (place.count > maxEntries) throw overLimit('the number of entries', maxEntries, 'maxEntries');
    const listed = await listEntries(bytes, place);
    refuseDuplicates(listed);
    const archive = new Archive(bytes, locateEntries(view, listed, place.offset), place.comment);
    if (archive.expandedBytes <= maxExpandedBytes) return archive;
    throw overLimit('the expanded size in bytes', maxExpandedBytes, 'maxExpandedBytes');
  }

  /** Passes on an entry's content in pieces. It is intact only if this returns. */
  expand(entry: Entry, sink: Sink): void {
    this.#expander.expand(entry, sink);
  }

  /** Gives an entry's whole content, unless it is over a limit. */
  read(entry: Entry, limit: number): Uint8Array<ArrayBuffer> {
    if (entry.size > limit) throw overLimit(`the size in bytes of ${quote(entry.name)}`, limit);
    const content = new Uint8Array(entry.size);
    let offset = 0;
    this.expand(entry, (piece) => {
      content.set(piece, offset);
      offset += piece.length;
    });
    return content;
  }
}
