import { toHex } from '@anycurve/internal/bytes';
import type { Fact } from '../protocol.ts';

const MAX_LINES = 50;
const MAX_BYTES = 512;

/** A fact in words. A long list is cut short. Without a value, the page leaves the fact out. */
export function fact(label: string, value: string | readonly string[] | undefined, note?: string): Fact {
  const lines = [value ?? []].flat();
  const rest = lines.length > MAX_LINES ? [`… and ${(lines.length - MAX_LINES).toLocaleString('en')} more`] : [];
  return { label, lines: [...lines.slice(0, MAX_LINES), ...rest], note };
}

/** A fact in hexadecimal digits. */
export function digits(label: string, value: Uint8Array | bigint, note?: string): Fact {
  return { label, lines: [hex(value) || '(empty)'], note, isCode: true };
}

/** Writes a number or bytes in hex. Many bytes are cut short. */
export function hex(value: Uint8Array | bigint): string {
  if (typeof value === 'bigint') return value < 0n ? `-${hex(-value)}` : `0x${value.toString(16)}`;
  return toHex(value.subarray(0, MAX_BYTES)) + (value.length > MAX_BYTES ? '…' : '');
}

/** Writes a time in UTC, to the minute. */
export function moment(time: Date): string {
  return time.toISOString().replace(/T(\d\d:\d\d).*/, ' $1 UTC');
}
