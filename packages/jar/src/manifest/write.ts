import { concat, utf8 } from '@anycurve/internal/bytes';
import { CR, type Header, LF, type Section, SPACE } from './parse.ts';

/** The JAR File Specification allows 72 bytes. Java before 11 counted the line end too, so that is safe for all. */
const LINE_BYTES = 70;
const LINE_END = /* @__PURE__ */ Uint8Array.of(CR, LF);
const CONTINUATION = /* @__PURE__ */ Uint8Array.of(CR, LF, SPACE);

/** Writes a section: its headers, wrapped between characters, and an empty line. */
export function writeSection(headers: readonly Header[]): Uint8Array {
  return concat([...headers.flatMap(headerPieces), LINE_END]);
}

/** Writes a section as it came, with more headers at its end, and with the line ends that it lacks. */
export function extendSection({ bytes }: Section, headers: readonly Header[]): Uint8Array {
  const withoutLast = withoutLineEnd(bytes);
  const text = withoutLineEnd(withoutLast);
  if (headers.length === 0 && (text.length < withoutLast.length || withoutLast.length === 0)) return bytes;
  return concat([text, LINE_END, writeSection(headers)]);
}

function withoutLineEnd(bytes: Uint8Array): Uint8Array {
  let end = bytes.length;
  if (bytes[end - 1] === LF) end--;
  if (bytes[end - 1] === CR) end--;
  return bytes.subarray(0, end);
}

function headerPieces({ name, value }: Header): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  let rest: Uint8Array = utf8(`${name}: ${value}`);
  for (let room = LINE_BYTES; rest.length > room; room = LINE_BYTES - 1) {
    while (isContinuationByte(rest[room])) room--;
    pieces.push(rest.subarray(0, room), CONTINUATION);
    rest = rest.subarray(room);
  }
  return [...pieces, rest, LINE_END];
}

/** Whether a byte of UTF-8 is one that no character begins with. */
function isContinuationByte(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
