import { layOut } from '../machine/workspace.ts';

export const TAG_BYTES = 16;

/** The length of nonce that needs no hashing in GCM, and the only one of ChaCha20-Poly1305. */
export const NONCE_BYTES = 12;

/** The addresses of the state that both authenticated ciphers have. Each lays out its own below. */
export const AEAD = /* @__PURE__ */ layOut({
  /** The nonce, and the number of the next block of key stream. AES in CBC mode keeps its IV here. */
  counter: 16,
  /** The last block that is authenticated: the lengths of the associated data and of the text. */
  lengths: 16,
  tag: TAG_BYTES,
});
