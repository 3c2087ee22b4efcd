import { AEAD } from '../aead/layout.ts';
import { layOut } from '../machine/workspace.ts';

export const KEY_BYTES = 32;
export const BLOCK_BYTES = 64;

/** Four blocks are made at once, one in each 32-bit lane. */
export const BATCH_BYTES = 4 * BLOCK_BYTES;

/** The addresses of the state of ChaCha20 and Poly1305. */
export const CHACHA = /* @__PURE__ */ layOut(
  {
    keyStream: BATCH_BYTES,
    /** The four numbers that Poly1305 folds a long message into: a vector for each limb. */
    folded: 80,
    /** Poly1305's sum: five limbs, of eight bytes each. */
    sum: 48,
    /** Poly1305's key: r, and then s. */
    oneTimeKey: 32,
    /** The counter and the nonce follow it, as they do in ChaCha20's state. */
    key: KEY_BYTES,
  },
  AEAD.counter,
);
