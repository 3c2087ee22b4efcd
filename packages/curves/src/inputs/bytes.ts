/** Returns a copy with the other byte order. */
export function reversed(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes).reverse();
}

/** Copies a part, after as many zeros as bring it to `length`. Unlike `slice`, it copies from a Node `Buffer` too. */
export function copyOf(bytes: Uint8Array, start: number, end: number, length = end - start): Uint8Array {
  const part = new Uint8Array(length);
  for (let index = start; index < end; index++) part[length - end + index] = bytes[index];
  return part;
}

/** A few public bytes as a string, for the key of a map. */
export function textOf(bytes: Uint8Array): string {
  return Reflect.apply(String.fromCharCode, undefined, bytes) as string;
}
