import { Tag } from '@anycurve/der';
import { toHex, utf8 } from '@anycurve/internal/bytes';
import { CmsError } from '../errors.ts';
import { Base64Decoder } from './base64.ts';
import { Feed, type Parsing, type Sink } from './feed.ts';
import { isSmime, notSmime, parseHeaders, peekText, readSmime } from './mime.ts';

/** What a message came in. `'DER'` stands for BER too. */
export type MessageFormat = 'DER' | 'PEM' | 'base64' | 'S/MIME';

/** What the unwrapper finds. */
export interface UnwrapSink {
  format(format: MessageFormat): void;
  /** The BER of the ContentInfo. */
  message: Sink;
  /** The content of a multipart/signed mail. It is called at least once for such a mail. */
  cleartext: Sink;
}

/** The labels of RFC 7468 §8 and §9, and an older one. */
const PEM_BEGIN = /-----BEGIN (CMS|PKCS7|PKCS #7 SIGNED DATA)-----/;
/** In base64 a SEQUENCE begins with M, and a letter from A to I. */
const BASE64_START = /^\s*M[A-I][A-Za-z0-9+/]{14}/;
/** Byte-order marks, in hex. */
const UTF8_MARK = 'efbbbf';
const UTF16_MARKS: Partial<Record<string, string>> = { fffe: 'utf-16le', feff: 'utf-16be' };
/** Enough to tell a SEQUENCE from text that begins with the digit 0: by then, its length or the tag of its OID shows. */
const SNIFFED_BYTES = 3;

/** Recognises the wrapping of a message by its first bytes, and takes it off. */
export function* unwrap(input: Feed, sink: UnwrapSink): Parsing {
  yield* input.wait(SNIFFED_BYTES);
  const start = input.ready.subarray(0, SNIFFED_BYTES);
  if (start.length === 0) throw new CmsError('MALFORMED', 'the message is empty');
  const hasLongOrNoLength = (start[1] & 0xf0) === 0x80;
  if (start[0] === Tag.SEQUENCE && (hasLongOrNoLength || start[2] === Tag.OID)) {
    sink.format('DER');
    yield* input.pass(Infinity, sink.message);
    return;
  }
  if (toHex(start) === UTF8_MARK) input.take(start.length);
  const encoding = UTF16_MARKS[toHex(start.subarray(0, 2))];
  if (!encoding) return yield* unwrapText(input, sink);
  const decoder = new TextDecoder(encoding);
  const text = new Feed((transcoded) => unwrapText(transcoded, sink));
  yield* input.pass(Infinity, (chunk) => text.write(utf8(decoder.decode(chunk, { stream: true }))));
  text.end();
}

function* unwrapText(input: Feed, sink: UnwrapSink): Parsing {
  const text = yield* peekText(input);
  const headers = parseHeaders(text);
  const begin = PEM_BEGIN.exec(text);
  // Some mails say that they are S/MIME, and have a PEM block for their body.
  if (headers && isSmime(headers) && !(begin && /^\s*-----BEGIN/.test(text.slice(headers.length)))) {
    sink.format('S/MIME');
    return yield* readSmime(input, headers, sink.message, sink.cleartext);
  }
  const decoder = new Base64Decoder(sink.message);
  if (begin) {
    sink.format('PEM');
    input.take(begin.index + begin[0].length);
    if (!(yield* input.passUntil(utf8(`-----END ${begin[1]}-----`), decoder.write))) {
      throw new CmsError('MALFORMED', `a PEM block "${begin[1]}" has no END line: was it copied whole?`);
    }
  } else if (BASE64_START.test(text)) {
    sink.format('base64');
    yield* input.pass(Infinity, decoder.write);
  } else {
    throw headers ? notSmime(headers) : unrecognised(text);
  }
  decoder.end();
}

function unrecognised(text: string): CmsError {
  const label = /-----BEGIN ([A-Z0-9 ]{1,64})-----/.exec(text)?.[1];
  if (label) return new CmsError('UNSUPPORTED_FORMAT', `this is a PEM block "${label}", and not a CMS message`);
  // The tag of a SEQUENCE is the digit 0. Its length is then no ASCII, which `peekText` shows as a question mark.
  if (text.startsWith('0?')) return new CmsError('MALFORMED', 'a binary message was read as text: pass its bytes');
  return new CmsError('UNSUPPORTED_FORMAT', 'this is not a CMS message in DER, BER, PEM, base64 or S/MIME');
}
