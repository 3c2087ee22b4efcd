import { sameBytes } from '@anycurve/internal/bytes';
import { cbc, cmac, ecb, gcm } from '@noble/ciphers/aes.js';
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import type { Cipher } from '@noble/ciphers/utils.js';
import type { AeadMessage, AeadPrimitives, AesBlockPrimitives, CmacPrimitives } from '../shared/primitives.ts';

const FULL_TAG_BYTES = 16;

function aeadOf({ name, nonce, associatedData }: AeadMessage, key: Uint8Array): Cipher {
  return (name === 'AES-GCM' ? gcm : chacha20poly1305)(key, nonce, associatedData);
}

function seal(message: AeadMessage, key: Uint8Array, plaintext: Uint8Array): Uint8Array {
  const sealed = aeadOf(message, key).encrypt(plaintext);
  return message.tagLength === FULL_TAG_BYTES ? sealed : sealed.slice(0, plaintext.length + message.tagLength);
}

/** The library checks whole tags only. Counter mode is its own inverse, so two encryptions give the tag to compare. */
function openWithShortTag(message: AeadMessage, key: Uint8Array, sealed: Uint8Array): Uint8Array | undefined {
  const length = sealed.length - message.tagLength;
  const plaintext = seal(message, key, sealed.subarray(0, length)).slice(0, length);
  return sameBytes(seal(message, key, plaintext), sealed) ? plaintext : undefined;
}

/** Authenticated ciphers by `@noble/ciphers`, whose AES uses tables and so is not constant-time. */
export const portableAead: AeadPrimitives = {
  seal: (message, key, plaintext) => [seal(message, key, plaintext)],

  open(message, key, sealed) {
    if (message.tagLength !== FULL_TAG_BYTES) return openWithShortTag(message, key, sealed);
    const aead = aeadOf(message, key);
    try {
      return aead.decrypt(sealed);
    } catch {
      return undefined;
    }
  },
};

/** AES-CMAC by `@noble/ciphers`. */
export const portableCmac: CmacPrimitives = { cmac: (key) => cmac.create(key) };

/** AES in CBC and ECB mode by `@noble/ciphers`. */
export const portableAesBlocks: AesBlockPrimitives = {
  aesBlocks(encrypt, key, iv, blocks) {
    const cipher = iv === null ? ecb(key, { disablePadding: true }) : cbc(key, iv, { disablePadding: true });
    return encrypt ? cipher.encrypt(blocks) : cipher.decrypt(blocks);
  },
};
