// Private keys pass through here, so digits are computed with masks and not looked up in a table.

/** All ones if `low <= value <= high`, and otherwise zero. */
function within(value: number, low: number, high: number): number {
  return ((low - 1 - value) & (value - high - 1)) >> 31;
}

/** Gives the value of a digit, or -1. */
function digitValue(code: number): number {
  return (
    -1 +
    (within(code, 0x41, 0x5a) & (code - 0x41 + 1)) +
    (within(code, 0x61, 0x7a) & (code - 0x61 + 27)) +
    (within(code, 0x30, 0x39) & (code - 0x30 + 53)) +
    (within(code, 0x2b, 0x2b) & 63) +
    (within(code, 0x2f, 0x2f) & 64)
  );
}

function digitCode(value: number): number {
  return (
    (within(value, 0, 25) & (value + 0x41)) |
    (within(value, 26, 51) & (value - 26 + 0x61)) |
    (within(value, 52, 61) & (value - 52 + 0x30)) |
    (within(value, 62, 62) & 0x2b) |
    (within(value, 63, 63) & 0x2f)
  );
}

const PADDING = 0x3d;

/**
 * Reads base64 (RFC 4648 §4), with or without padding and ASCII white space. Gives `undefined` at the first thing
 * that is none of these. Every digit takes the same branches.
 */
export function decodeBase64(text: string): Uint8Array | undefined {
  const bytes = new Uint8Array(Math.floor((text.length * 3) / 4));
  let [length, pending, pendingBits, padding] = [0, 0, 0, 0];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code <= 0x20 && (code === 0x20 || (code >= 0x09 && code <= 0x0d))) continue;
    if (code === PADDING && ++padding <= 2) continue;
    const value = digitValue(code);
    if (value < 0 || padding > 0) return undefined;
    pending = (pending << 6) | value;
    pendingBits += 6;
    if (pendingBits >= 8) bytes[length++] = pending >> (pendingBits -= 8);
  }
  return pendingBits === 6 ? undefined : bytes.subarray(0, length);
}

/** Writes base64 with padding. */
export function encodeBase64(bytes: Uint8Array): string {
  const codes = new Uint8Array(4 * Math.ceil(bytes.length / 3)).fill(PADDING);
  for (let bit = 0, i = 0; bit < 8 * bytes.length; bit += 6, i++) {
    const pair = (bytes[bit >> 3] << 8) | (bytes[(bit >> 3) + 1] ?? 0);
    codes[i] = digitCode((pair >> (10 - (bit & 7))) & 63);
  }
  return new TextDecoder().decode(codes);
}
