/** Returns a copy with the other byte order. */
export function reversed(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes).reverse();
}

export function concat(...parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    for (let index = 0; index < part.length; index++) whole[offset++] = part[index];
  }
  return whole;
}

/** Copies a part. Unlike `slice`, it copies from a Node `Buffer` too. */
export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const part = new Uint8Array(end - start);
  for (let index = start; index < end; index++) part[index - start] = bytes[index];
  return part;
}

/** Runs a job on secret bytes, and wipes them afterwards. */
export function wiping<Result>(secret: Uint8Array, job: (secret: Uint8Array) => Result): Result {
  try {
    return job(secret);
  } finally {
    secret.fill(0);
  }
}
