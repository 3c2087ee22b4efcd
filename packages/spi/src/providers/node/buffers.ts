/** Views a Buffer as a plain Uint8Array, so that results are of one type, with one `slice`, under every provider. */
export function plain(buffer: Uint8Array): Uint8Array {
  return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
}

/** Views bytes as a Buffer. A copy of a secret would be one more thing to wipe. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Decodes a member of a JWK from node:crypto, without passing through the memory pool that Buffers share. */
export function jwkBytes(member = ''): Uint8Array {
  const bytes = Buffer.alloc(Buffer.byteLength(member, 'base64url'));
  bytes.write(member, 'base64url');
  return plain(bytes);
}
