import { wiping } from '@anycurve/internal/bytes';
import { type CipherGCMTypes, createCipheriv, createDecipheriv } from 'node:crypto';
import { AES_BLOCK_BYTES } from '../shared/engines/aes.ts';
import { MessageBuffer } from '../shared/message-buffer.ts';
import type { Absorber, AeadName, NativePrimitives } from '../shared/primitives.ts';
import { free, plain } from './buffers.ts';

const GCM_NAMES: Record<number, CipherGCMTypes> = { 16: 'aes-128-gcm', 24: 'aes-192-gcm', 32: 'aes-256-gcm' };

let zeroBlock: Buffer | undefined;

/** ChaCha20-Poly1305 has the same methods as GCM, so it goes under GCM's type. */
function aeadName(name: AeadName, key: Uint8Array): CipherGCMTypes {
  return name === 'AES-GCM' ? GCM_NAMES[key.length] : ('chacha20-poly1305' as CipherGCMTypes);
}

function aesBlocks(encrypt: boolean, key: Uint8Array, iv: Uint8Array | null, blocks: Uint8Array): Uint8Array {
  const name = `aes-${8 * key.length}-${iv === null ? 'ecb' : 'cbc'}`;
  const cipher = encrypt ? createCipheriv(name, key, iv) : createDecipheriv(name, key, iv);
  cipher.setAutoPadding(false);
  const output = cipher.update(blocks);
  cipher.final();
  return plain(output);
}

/** Multiplies by x in the field of RFC 4493 §2.3. */
function double(block: Uint8Array): void {
  const reduction = 0x87 & -(block[0] >> 7);
  for (let index = 0; index < AES_BLOCK_BYTES; index++)
    block[index] = (block[index] << 1) | ((block[index + 1] ?? 0) >> 7);
  block[AES_BLOCK_BYTES - 1] ^= reduction;
}

function addBlock(target: Uint8Array, offset: number, block: Uint8Array): void {
  for (let index = 0; index < AES_BLOCK_BYTES; index++) target[offset + index] ^= block[index];
}

/** RFC 4493 §2.4. Node has no CMAC, but built on its CBC this has an AES without tables. */
function cmacOf(key: Uint8Array, message: Uint8Array): Uint8Array {
  const padded = new Uint8Array(AES_BLOCK_BYTES * Math.max(1, Math.ceil(message.length / AES_BLOCK_BYTES)));
  padded.set(message);
  const zeros = (zeroBlock ??= Buffer.alloc(AES_BLOCK_BYTES));
  const cipher = createCipheriv(`aes-${8 * key.length}-cbc`, key, zeros);
  const subkey = cipher.update(zeros);
  // The same cipher goes on to chain the message, so the block that it has just put out is cancelled.
  addBlock(padded, 0, subkey);
  double(subkey);
  if (message.length < padded.length) {
    padded[message.length] ^= 0x80;
    double(subkey);
  }
  addBlock(padded, padded.length - AES_BLOCK_BYTES, subkey);
  const chained = cipher.update(padded);
  const tag = plain(chained).slice(-AES_BLOCK_BYTES);
  for (const secret of [subkey, padded, chained]) secret.fill(0);
  return tag;
}

/** Ciphers by OpenSSL. */
export const nativeCiphers: NativePrimitives['ciphers'] = {
  seal({ name, nonce, associatedData, tagLength }, key, plaintext) {
    const cipher = createCipheriv(aeadName(name, key), key, nonce, { authTagLength: tagLength });
    cipher.setAAD(associatedData);
    const ciphertext = cipher.update(plaintext);
    cipher.final();
    return [ciphertext, cipher.getAuthTag()];
  },

  open({ name, nonce, associatedData, tagLength }, key, sealed) {
    const decipher = createDecipheriv(aeadName(name, key), key, nonce, { authTagLength: tagLength });
    const length = sealed.length - tagLength;
    decipher.setAuthTag(sealed.subarray(length));
    decipher.setAAD(associatedData);
    const plaintext = decipher.update(sealed.subarray(0, length));
    try {
      decipher.final();
      return plain(plaintext);
    } catch {
      plaintext.fill(0);
      return undefined;
    }
  },

  cmac(key): Absorber {
    const copy = key.slice();
    const message = new MessageBuffer();
    return {
      update: (data) => message.update(data),
      digest: () => wiping(copy, () => cmacOf(copy, message.take())),
    };
  },

  aesBlocks,
  release: free,
};
