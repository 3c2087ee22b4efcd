import { grouped, printable } from '@anycurve/internal/text';

/** The milliseconds of a day. */
export const DAY_MS = 86_400_000;

/** Does what `printable` does, but keeps tabs and line ends. A carriage return can hide text, so it is dropped. */
export function printableLines(text: string): string {
  return text.replaceAll('\r', '').replace(/[^\n\t]+/g, (line) => printable(line));
}

/** Writes JSON that is safe to show in a terminal: `JSON.stringify` alone lets C1 controls and bidi marks through. */
export function formatJson(value: unknown, indent = 2, replacer?: (key: string, value: unknown) => unknown): string {
  return `${printableLines(JSON.stringify(value, replacer, indent))}\n`;
}

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  const encoding = isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Writes a time in UTC, to the second. */
export function formatTime(time: Date): string {
  return time.toISOString().replace(/\.\d+Z$/, 'Z');
}

/** Writes "1 key" or "2 keys". */
export function count(amount: number, noun: string): string {
  return `${grouped(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}
