import { Z_NO_FLUSH, Z_OK, Z_STREAM_END, zlibInflate, zlibInflateInit2, zlibInflateReset, ZStream } from 'pako';
import { crc32, inflateExactly } from '#platform';
import { entryError, type JarError } from '../errors.ts';
import { type Entry, STORED } from './entry.ts';

/** How zlib is told that a stream has a window of 2^15 bytes and no header. */
const RAW_DEFLATE = -15;
const PIECE_BYTES = 2 ** 18;
/** The largest entry that the platform may inflate in one go. */
const WHOLE_BYTES = 2 ** 22;

/** Takes a piece of an entry's content. The memory may be used again for the next piece. */
export type Sink = (piece: Uint8Array) => void;

/**
 * Expands entries, one at a time, in bounded memory. It uses zlib's own interface, since that tells where a deflate
 * stream ended: a streaming reader would look for the next entry there.
 */
export class Expander {
  readonly #stream = new ZStream();
  readonly #buffer = new Uint8Array(PIECE_BYTES);

  constructor() {
    zlibInflateInit2(this.#stream, RAW_DEFLATE);
  }

  /** Passes on the content in pieces, never more than the declared size. It is intact only if this returns. */
  expand(entry: Entry, sink: Sink): void {
    let [size, checksum] = [0, 0];
    const take: Sink = (piece) => {
      if ((size += piece.length) > entry.size) throw damaged(entry, 'it is larger than its headers say');
      checksum = crc32(piece, checksum);
      sink(piece);
    };
    const whole = entry.method === STORED ? entry.data : inflateAtOnce(entry);
    if (!whole) this.#inflate(entry, take);
    else for (let at = 0; at < whole.length; at += PIECE_BYTES) take(whole.subarray(at, at + PIECE_BYTES));
    if (size < entry.size) throw damaged(entry, 'it is smaller than its headers say');
    if (checksum !== entry.crc32) throw damaged(entry, 'its checksum is wrong');
  }

  #inflate(entry: Entry, sink: Sink): void {
    const stream = this.#stream;
    zlibInflateReset(stream);
    stream.input = entry.data;
    stream.next_in = 0;
    stream.avail_in = entry.data.length;
    stream.output = this.#buffer;
    for (let status: number = Z_OK; status !== Z_STREAM_END;) {
      stream.next_out = 0;
      stream.avail_out = PIECE_BYTES;
      // A call that can make no progress gives an error, so the loop ends.
      status = zlibInflate(stream, Z_NO_FLUSH);
      if (status !== Z_OK && status !== Z_STREAM_END) throw damaged(entry, 'it cannot be decompressed');
      sink(this.#buffer.subarray(0, stream.next_out));
    }
    if (stream.avail_in === 0) return;
    throw entryError('AMBIGUOUS_ARCHIVE', entry.name, `hides ${stream.avail_in} bytes behind its compressed data`);
  }
}

/** The platform takes only an entry that is sound. Whatever it declines goes to pako, which also says what is wrong. */
function inflateAtOnce({ data, size }: Entry): Uint8Array | undefined {
  return size <= WHOLE_BYTES ? inflateExactly(data, size) : undefined;
}

function damaged({ name }: Entry, reason: string): JarError {
  return entryError('MALFORMED', name, `is damaged: ${reason}`);
}
