import { requireBytes, requireLength, wrongLength } from '../arguments.ts';

/** The length of a block of DES and of RC2. */
const BLOCK_BYTES = 8;

/** A block cipher with its key, in one direction. */
export interface BlockCipher {
  /** Changes one block in place. */
  transform(block: Uint8Array): void;
  /** Overwrites the expanded key. */
  destroy(): void;
}

/** Runs CBC mode (SP 800-38A §6.2) on whole blocks, and then destroys the cipher. */
export function runCbc(
  direction: 'encrypt' | 'decrypt',
  cipher: BlockCipher,
  iv: Uint8Array,
  input: Uint8Array,
): Uint8Array<ArrayBuffer> {
  try {
    const chain = new Uint8Array(requireLength(iv, 'the IV', [BLOCK_BYTES]));
    const output = new Uint8Array(requireBytes(input, 'the input'));
    if (output.length % BLOCK_BYTES !== 0) throw wrongLength('the input', 'a multiple of 8', output.length);
    for (let offset = 0; offset < output.length; offset += BLOCK_BYTES) {
      const block = output.subarray(offset, offset + BLOCK_BYTES);
      const ciphertext = direction === 'decrypt' ? block.slice() : block;
      if (direction === 'decrypt') cipher.transform(block);
      for (let index = 0; index < BLOCK_BYTES; index++) block[index] ^= chain[index];
      if (direction === 'encrypt') cipher.transform(block);
      chain.set(ciphertext);
    }
    return output;
  } finally {
    cipher.destroy();
  }
}
