import { type Aead, aes, aesCmac, aesGcm, chacha20Poly1305, SymmetricError } from '@anycurve/symmetric';
import type { AeadMessage, AeadPrimitives, AesBlockPrimitives, CmacPrimitives } from '../shared/primitives.ts';
import { expandedKey } from './expanded-keys.ts';

const FULL_TAG_BYTES = 16;

/** The expanded key of a message. */
function aeadOf({ name, key, tagLength }: AeadMessage): Aead {
  if (name === 'ChaCha20-Poly1305') return expandedKey(key, name, chacha20Poly1305);
  if (tagLength === FULL_TAG_BYTES) return expandedKey(key, name, aesGcm);
  return expandedKey(key, `${name}/${tagLength}`, (bytes) => aesGcm(bytes, { tagLength }));
}

/** Authenticated ciphers by `@anycurve/symmetric`. */
export const portableAead: AeadPrimitives = {
  seal(message, plaintext, target) {
    const { nonce, associatedData } = message;
    if (target === undefined) return aeadOf(message).seal(nonce, plaintext, associatedData);
    aeadOf(message).sealInto(nonce, plaintext, associatedData, target.output, target.offset);
    return target.output;
  },

  open(message, sealed, target) {
    const { nonce, associatedData } = message;
    try {
      if (target === undefined) return aeadOf(message).open(nonce, sealed, associatedData);
      aeadOf(message).openInto(nonce, sealed, associatedData, target.output, target.offset);
      return target.output;
    } catch (error) {
      if (error instanceof SymmetricError && error.code === 'BAD_TAG') return undefined;
      throw error;
    }
  },
};

/** AES-CMAC by `@anycurve/symmetric`. */
export const portableCmac: CmacPrimitives = { cmac: (key) => expandedKey(key, 'AES-CMAC', aesCmac).create() };

/** AES in the plain modes by `@anycurve/symmetric`. */
export const portableAesBlocks: AesBlockPrimitives = {
  aes({ mode, encrypt, key, iv }, input) {
    const cipher = expandedKey(key, 'AES', aes);
    if (mode === 'CTR') return cipher.ctr(iv, input);
    if (mode === 'CBC') return encrypt ? cipher.encryptCbc(iv, input) : cipher.decryptCbc(iv, input);
    return encrypt ? cipher.encryptEcb(input) : cipher.decryptEcb(input);
  },
};
