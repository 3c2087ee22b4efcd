// S/MIME (RFC 8551 §3.2, §3.5.3), as far as is needed to reach the message. This is no mail reader.
import { concat, utf8 } from '@anycurve/internal/bytes';
import { printable } from '@anycurve/internal/text';
import { CmsError } from '../errors.ts';
import { CMS_LIMITS } from '../limits.ts';
import { Base64Decoder } from './base64.ts';
import type { Feed, Parsing, Sink } from './feed.ts';

/** What the headers of a mail, or of a part of one, say about its body. */
export interface MimeHeaders {
  /** The bytes of the headers, with the empty line after them. */
  length: number;
  type: string;
  boundary: string | undefined;
  encoding: string;
}

const [CR, LF, QUESTION_MARK] = [0x0d, 0x0a, 0x3f];
const MESSAGE_TYPE = /^application\/((x-)?pkcs7-(mime|signature)|octet-stream)$/;
/** RFC 2046 §5.1.1 allows 70 characters. */
const BOUNDARY = /;\s*boundary\s*=\s*(?:"([ -!#-~]{1,200})"|([!#-:<-~]{1,200}))/i;

/** Gives the text that is next, as far as the limit on a preamble, with "?" for each byte that is not ASCII. */
export function* peekText(input: Feed): Parsing<string> {
  const bytes = yield* input.peek(CMS_LIMITS.preambleBytes);
  return new TextDecoder().decode(bytes.map((byte) => (byte < 0x80 ? byte : QUESTION_MARK)));
}

/** Reads the headers at the start of a text, if it has a Content-Type among them (RFC 2045 §5, §6). */
export function parseHeaders(text: string): MimeHeaders | undefined {
  const gap = /\n\r?\n/.exec(text);
  if (!gap) return undefined;
  const unfolded = text.slice(0, gap.index).replace(/\r?\n(?=[ \t])/g, '');
  const contentType = /^content-type[ \t]*:(.*)/im.exec(unfolded)?.[1];
  if (contentType === undefined) return undefined;
  const boundary = BOUNDARY.exec(contentType);
  return {
    length: gap.index + gap[0].length,
    type: contentType.split(/[;(]/)[0].trim().toLowerCase(),
    boundary: boundary?.[1] ?? boundary?.[2],
    encoding: /^content-transfer-encoding[ \t]*:[ \t]*([\w-]+)/im.exec(unfolded)?.[1].toLowerCase() ?? 'base64',
  };
}

/** Tells whether headers announce S/MIME. */
export function isSmime({ type }: MimeHeaders): boolean {
  return type === 'multipart/signed' || MESSAGE_TYPE.test(type);
}

/** The error for a mail of another type. */
export function notSmime({ type }: MimeHeaders): CmsError {
  return new CmsError('UNSUPPORTED_FORMAT', `the mail holds ${printable(type.slice(0, 80))}, which is not S/MIME`);
}

/** Reads a mail. The BER goes to `message`, and the first part of a multipart/signed to `cleartext`, as it stands. */
export function* readSmime(input: Feed, headers: MimeHeaders, message: Sink, cleartext: Sink): Parsing {
  if (headers.type === 'multipart/signed') return yield* readMultipart(input, headers, message, cleartext);
  input.take(headers.length);
  const body = bodyDecoder(headers, message);
  yield* input.pass(Infinity, body.write);
  body.end();
}

function bodyDecoder({ encoding }: MimeHeaders, sink: Sink): { write: Sink; end(): void } {
  // Seven bits can only mean base64, whatever the header says.
  if (encoding === 'base64' || encoding === '7bit') return new Base64Decoder(sink);
  if (encoding === 'binary' || encoding === '8bit') return { write: sink, end: () => undefined };
  throw malformed(`its transfer encoding is ${encoding.slice(0, 40)}, and not base64 or binary`);
}

/** RFC 1847 §2.1: exactly two parts, the content and then its signature. */
function* readMultipart(input: Feed, headers: MimeHeaders, message: Sink, cleartext: Sink): Parsing {
  if (headers.boundary === undefined) throw malformed('it names no boundary');
  const delimiter = utf8(`\n--${headers.boundary}`);
  const passPart = function* (mark: Uint8Array, sink: Sink): Parsing<string> {
    if (!(yield* input.passUntil(mark, sink))) throw malformed('it is cut short');
    const [restOfLine] = /^(?:--|[ \t]*\r*\n|)/.exec(yield* peekText(input)) as RegExpExecArray;
    if (restOfLine === '') throw malformed('there is text after a boundary');
    input.take(restOfLine.length);
    return restOfLine;
  };
  // The last line end of the headers stays, since the first delimiter may follow at once.
  input.take(headers.length - 1);
  const opening = yield* passPart(delimiter, () => undefined);
  if (opening === '--') throw malformed('it has no parts');
  // The line end before a delimiter is not content (RFC 2046 §5.1.1). Where lines end in LF alone, a CR before it is.
  const closing = opening.endsWith('\r\n') ? concat([Uint8Array.of(CR), delimiter]) : delimiter;
  cleartext(new Uint8Array(0));
  if ((yield* passPart(closing, cleartext)) === '--') throw malformed('it has no signature');
  const signature = parseHeaders(yield* peekText(input));
  if (!signature) throw malformed('its second part has no Content-Type');
  if (!MESSAGE_TYPE.test(signature.type)) throw notSmime(signature);
  input.take(signature.length);
  const body = bodyDecoder(signature, message);
  if ((yield* passPart(delimiter, body.write)) !== '--') throw malformed('it has a third part, which is not signed');
  body.end();
}

function malformed(cause: string): CmsError {
  return new CmsError('MALFORMED', `the S/MIME message is damaged: ${cause}`);
}

/** Makes a function that gives each next chunk of a text with CRLF for every bare LF (RFC 8551 §3.1.1). */
export function lineEndCanonicalizer(): (chunk: Uint8Array) => Uint8Array {
  let previous = 0;
  return (chunk) => {
    const canonical = new Uint8Array(2 * chunk.length);
    let length = 0;
    for (let index = 0; index < chunk.length; index++) {
      if (chunk[index] === LF && previous !== CR) canonical[length++] = CR;
      canonical[length++] = previous = chunk[index];
    }
    return length === chunk.length ? chunk : canonical.subarray(0, length);
  };
}
