// Basic Access Control (Doc 9303-11 §4.3). Both sides send the same kind of message, so one class serves both.
import { concat, sameBytes, wiping } from '@anycurve/internal/bytes';
import type { SecureRandom } from '@anycurve/spi';
import type { PacePassword } from '@anycurve/spi/pace';
import {
  checksum,
  CHECKSUM_BYTES,
  decrypt,
  deriveSessionKeys,
  encrypt,
  type SessionKeys,
  TRIPLE_DES,
} from '@anycurve/spi/pace/internal';
import { SecureMessaging } from '../channel/secure-messaging.ts';
import { invalidArgument } from '../errors.ts';

/** The length of RND.IC and of RND.IFD. */
export const BAC_NONCE_BYTES = 8;
const KEY_BYTES = 16;
/** Two nonces and the keying material, encrypted, and their checksum. */
export const BAC_MESSAGE_BYTES = 2 * BAC_NONCE_BYTES + KEY_BYTES + CHECKSUM_BYTES;

/** The keys of §9.7.2. Their seed is the first 16 bytes of the hash that PACE takes as the password (§4.3.2). */
export function accessKeys(password: PacePassword): SessionKeys {
  const hash = password.key.getEncoded();
  if (hash === null) throw invalidArgument('the password has no bytes');
  return wiping(hash, () => deriveSessionKeys(TRIPLE_DES, hash.subarray(0, KEY_BYTES)));
}

/** One side of one run. */
export class BacParty {
  /** This side's nonce. */
  readonly nonce: Uint8Array;
  readonly #role: 'terminal' | 'chip';
  readonly #keys: SessionKeys;
  readonly #material: Uint8Array;

  constructor(role: 'terminal' | 'chip', password: PacePassword, random: SecureRandom) {
    this.#role = role;
    this.#keys = accessKeys(password);
    this.nonce = random.randomBytes(BAC_NONCE_BYTES);
    this.#material = random.randomBytes(KEY_BYTES);
  }

  /** Encrypts this side's nonce, the other side's and the keying material, and appends the checksum. */
  seal(otherNonce: Uint8Array): Uint8Array {
    const { encryptionKey, macKey } = this.#keys;
    const cryptogram = wiping(concat([this.nonce, otherNonce, this.#material]), (text) => encrypt(encryptionKey, text));
    return concat([cryptogram, checksum(macKey, cryptogram)]);
  }

  /** Takes the other side's message. Gives the session if it is authentic and holds this side's nonce. */
  open(message: Uint8Array): { session: SecureMessaging; otherNonce: Uint8Array } | undefined {
    if (message.length !== BAC_MESSAGE_BYTES) return undefined;
    const { encryptionKey, macKey } = this.#keys;
    const cryptogram = message.subarray(0, -CHECKSUM_BYTES);
    // Both checks are always made. Otherwise a replayed message would show by its timing which chip it came from.
    const isAuthentic = sameBytes(message.subarray(-CHECKSUM_BYTES), checksum(macKey, cryptogram));
    return wiping(decrypt(encryptionKey, cryptogram), (text) => {
      const isFresh = sameBytes(text.subarray(BAC_NONCE_BYTES, -KEY_BYTES), this.nonce);
      if (!isAuthentic || !isFresh) return undefined;
      const otherNonce = text.slice(0, BAC_NONCE_BYTES);
      const seed = text.subarray(-KEY_BYTES).map((byte, index) => byte ^ this.#material[index]);
      // §9.8.6.3: the counter is the low halves of the chip's nonce and of the terminal's.
      const nonces = this.#role === 'chip' ? [this.nonce, otherNonce] : [otherNonce, this.nonce];
      const counter = concat(nonces.map((nonce) => nonce.subarray(BAC_NONCE_BYTES / 2)));
      return { session: new SecureMessaging(deriveSessionKeys(TRIPLE_DES, seed), counter), otherNonce };
    });
  }

  /** Overwrites the access keys and the keying material. */
  destroy(): void {
    this.#keys.encryptionKey.destroy();
    this.#keys.macKey.destroy();
    this.#material.fill(0);
  }
}
