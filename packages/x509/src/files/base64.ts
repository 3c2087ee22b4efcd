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

/** Reads base64 (RFC 4648 §4), with or without padding. Gives `undefined` if the text holds anything else. */
export function decodeBase64(text: string): Uint8Array | undefined {
  const length = text.length - (text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0);
  const bytes = new Uint8Array((length * 3) >> 2);
  let invalid = length % 4 === 1 ? -1 : 0;
  for (let i = 0; i < length; i += 4) {
    let group = 0;
    for (let j = i; j < i + 4; j++) group = (group << 6) | (j < length ? digitValue(text.charCodeAt(j)) : 0);
    invalid |= group;
    // A typed array ignores the writes past its end that a short last group makes.
    const offset = (i >> 2) * 3;
    bytes[offset] = group >> 16;
    bytes[offset + 1] = group >> 8;
    bytes[offset + 2] = group;
  }
  return invalid < 0 ? undefined : bytes;
}

/** Writes base64 with padding. */
export function encodeBase64(bytes: Uint8Array): string {
  const codes = new Uint8Array(4 * Math.ceil(bytes.length / 3)).fill(0x3d);
  for (let bit = 0, i = 0; bit < 8 * bytes.length; bit += 6, i++) {
    const pair = (bytes[bit >> 3] << 8) | (bytes[(bit >> 3) + 1] ?? 0);
    codes[i] = digitCode((pair >> (10 - (bit & 7))) & 63);
  }
  return new TextDecoder().decode(codes);
}
