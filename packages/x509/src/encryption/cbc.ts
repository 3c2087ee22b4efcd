/** Decrypts one block of eight bytes in place. */
export type BlockDecryptor = (block: Uint8Array) => void;

/** Decrypts whole blocks in CBC mode, and leaves the padding on. */
export function decryptCbc(decrypt: BlockDecryptor, iv: Uint8Array, ciphertext: Uint8Array): Uint8Array {
  const plain = new Uint8Array(ciphertext);
  for (let offset = 0; offset < plain.length; offset += iv.length) decrypt(plain.subarray(offset, offset + iv.length));
  for (let i = 0; i < plain.length; i++) plain[i] ^= i < iv.length ? iv[i] : ciphertext[i - iv.length];
  return plain;
}
