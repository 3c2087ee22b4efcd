// A grey silhouette as a baseline JPEG (ITU-T T.81). Each block of 8 by 8 pixels has one shade, so only its first
// coefficient is written.
import { concat } from '@anycurve/internal/bytes';

const BLOCK = 8;
const [COLUMNS, ROWS] = [30, 40];

/** The size of the silhouette in pixels. */
export const PORTRAIT_SIZE = { width: COLUMNS * BLOCK, height: ROWS * BLOCK } as const;

/** Table B.1. */
const MARKER = { start: 0xd8, quantization: 0xdb, frame: 0xc0, huffman: 0xc4, scan: 0xda, end: 0xd9 } as const;

/** Writes a number in big-endian bytes. */
export function bigEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, index) => (value >>> (8 * (size - 1 - index))) & 0xff);
}

function segment(marker: number, ...contents: number[]): Uint8Array {
  return Uint8Array.of(0xff, marker, ...bigEndian(contents.length + 2, 2), ...contents);
}

/** A table whose symbols, 0 and up, all have codes of one length. Each code is then its symbol (§C.2). */
function huffmanTable(kind: number, codeLength: number, symbols: number): Uint8Array {
  const counts = new Uint8Array(16).with(codeLength - 1, symbols);
  return segment(MARKER.huffman, kind << 4, ...counts, ...new Uint8Array(symbols).keys());
}

/** A head and shoulders, as the distance of a block's shade from middle grey. */
function shadeOf(column: number, row: number): number {
  const isWithin = (y: number, width: number, height: number): boolean =>
    Math.hypot((column + 0.5 - COLUMNS / 2) / width, (row - y) / height) < 1;
  return isWithin(15, 7.5, 9.5) || isWithin(40, 14, 14) ? -10 : 100;
}

/** For each block: the size of its difference from the last, that difference, and the code that ends it (§F.1.2). */
function scanBytes(): number[] {
  let [bits, last] = ['', 0];
  for (let block = 0; block < COLUMNS * ROWS; block++) {
    const difference = shadeOf(block % COLUMNS, Math.floor(block / COLUMNS)) - last;
    const size = 32 - Math.clz32(Math.abs(difference));
    const digits = (difference < 0 ? difference + 2 ** size - 1 : difference).toString(2).padStart(size, '0');
    bits += `${size.toString(2).padStart(4, '0')}${size > 0 ? digits : ''}0`;
    last += difference;
  }
  const bytes = (bits.match(/.{1,8}/g) ?? []).map((byte) => parseInt(byte.padEnd(8, '1'), 2));
  return bytes.flatMap((byte) => (byte === 0xff ? [byte, 0] : [byte]));
}

/** Draws the portrait of a specimen. */
export function drawSilhouette(): Uint8Array {
  const size = [...bigEndian(PORTRAIT_SIZE.height, 2), ...bigEndian(PORTRAIT_SIZE.width, 2)];
  return concat([
    Uint8Array.of(0xff, MARKER.start),
    // With steps of 8, a block's first coefficient is its shade.
    segment(MARKER.quantization, 0, ...new Uint8Array(64).fill(8)),
    segment(MARKER.frame, 8, ...size, 1, 1, 0x11, 0),
    huffmanTable(0, 4, 12),
    huffmanTable(1, 1, 1),
    segment(MARKER.scan, 1, 1, 0, 0, 63, 0),
    Uint8Array.of(...scanBytes(), 0xff, MARKER.end),
  ]);
}
