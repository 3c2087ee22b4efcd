/** Writes public bytes in lower-case hex. */
export function toHex(bytes: Uint8Array): string {
  let hex = '';
  for (const byte of bytes) hex += (byte < 16 ? '0' : '') + byte.toString(16);
  return hex;
}

/** Reads an even number of hex digits, which the caller has checked. */
export function fromHex(hex: string): Uint8Array {
  return new Uint8Array(hex.length / 2).map((_, i) => parseInt(hex.slice(2 * i, 2 * i + 2), 16));
}

/** Compares bytes in a time that depends on their length alone. Two absent values are equal. */
export function equalBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  if (a.length !== b.length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= a[i] ^ b[i];
  return difference === 0;
}

/** Joins byte strings. */
export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** Encodes text in UTF-8. */
export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Encodes text in big-endian UTF-16, as Java and PKCS#12 hold passwords. */
export function utf16(text: string): Uint8Array {
  return new Uint8Array(2 * text.length).map((_, i) => text.charCodeAt(i >> 1) >> (i % 2 === 0 ? 8 : 0));
}

/** Lends secret bytes to a function, and wipes them afterwards. */
export function withSecret<Value>(secret: Uint8Array, use: (secret: Uint8Array) => Value): Value {
  try {
    return use(secret);
  } finally {
    secret.fill(0);
  }
}
