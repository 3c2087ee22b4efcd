import { base64Lines, decodeBase64 } from '@anycurve/internal/base64';
import { concat, EMPTY, fromUtf8, utf8 } from '@anycurve/internal/bytes';
import { CmsError } from '../errors.ts';
import type { Sink } from './feed.ts';

/** White space, and the line ends that are spelt out in an environment variable or in JSON. */
const LAYOUT = /\s+|\\[nr]/g;
const DIGITS_IN_GROUP = 4;
/** The bytes that make a line of 64 characters (RFC 7468 §2). */
const BYTES_IN_LINE = 48;

/** Decodes base64 that comes in chunks. */
export class Base64Decoder {
  readonly #sink: Sink;
  #held = '';

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  readonly write: Sink = (chunk) => {
    const text = (this.#held + fromUtf8(chunk)).replace(LAYOUT, '');
    // The last group is held back, since only it may have padding, and a backslash at its end may begin a line end.
    const cut = Math.max(0, Math.floor((text.length - 2) / DIGITS_IN_GROUP)) * DIGITS_IN_GROUP;
    this.#held = text.slice(cut);
    if (text[cut - 1] === '=') throw notBase64();
    this.#decode(text.slice(0, cut));
  };

  end(): void {
    this.#decode(this.#held);
  }

  #decode(text: string): void {
    const bytes = decodeBase64(text);
    if (!bytes) throw notBase64();
    this.#sink(bytes);
  }
}

function notBase64(): CmsError {
  return new CmsError('MALFORMED', 'the message is damaged: it is not valid base64');
}

/** Writes a stream of BER as PEM, with the label of RFC 7468 §9. */
export async function* toPemStream(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  let begin = '-----BEGIN CMS-----\n';
  let held: Uint8Array = EMPTY;
  for await (const chunk of chunks) {
    const bytes = concat([held, chunk]);
    const cut = bytes.length - (bytes.length % BYTES_IN_LINE);
    held = bytes.subarray(cut);
    yield utf8(begin + base64Lines(bytes.subarray(0, cut)));
    begin = '';
  }
  yield utf8(`${begin}${base64Lines(held)}-----END CMS-----\n`);
}
