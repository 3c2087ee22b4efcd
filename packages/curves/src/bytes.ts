/** Returns a copy with the other byte order. */
export function reversed(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes).reverse();
}

/** Copies a part. Unlike `slice`, it copies from a Node `Buffer` too. */
export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const part = new Uint8Array(end - start);
  for (let index = start; index < end; index++) part[index - start] = bytes[index];
  return part;
}
