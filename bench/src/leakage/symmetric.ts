// Each operation starts from the key's bytes, so the key schedule and GHASH's tables are on the clock too.
import { aes, aesGcm, chacha20Poly1305, hmac, sha256, sha512 } from '@anycurve/symmetric';
import type { Subject } from './measure.ts';

const KEY_BYTES = 32;

/** Long enough for the authenticators to take both their ways: by groups of blocks, and then by single ones. */
const MESSAGE_BYTES = 816;

/** Subjects whose input is a key and then a message. The fixed input is all zeros, unless a subject says otherwise. */
export function symmetricSubjects(samples: number): Subject[] {
  const nonce = new Uint8Array(12);
  const iv = new Uint8Array(16);
  const nothing = new Uint8Array(0);
  const output = new Uint8Array(MESSAGE_BYTES + 16);
  const subject = (name: string, use: (key: Uint8Array, message: Uint8Array) => unknown, fill = 0): Subject => ({
    name,
    samples,
    fixed: new Uint8Array(KEY_BYTES + MESSAGE_BYTES).fill(fill),
    run: (input) => use(input.subarray(0, KEY_BYTES), input.subarray(KEY_BYTES)),
  });
  return [
    subject('AES, bitsliced (ECB)', (key, message) => aes(key).encryptEcb(message, output)),
    subject('AES-CBC encryption', (key, message) => aes(key).encryptCbc(iv, message, output)),
    subject('AES-CBC decryption', (key, message) => aes(key).decryptCbc(iv, message, output)),
    // With nothing to encrypt, nearly all the time goes to the authenticator.
    subject('GHASH', (key, message) => aesGcm(key).sealInto(nonce, nothing, message, output)),
    subject('Poly1305', (key, message) => chacha20Poly1305(key).sealInto(nonce, nothing, message, output), 0xff),
    subject('ChaCha20-Poly1305', (key, message) => chacha20Poly1305(key).sealInto(nonce, message, nothing, output)),
    subject('HMAC-SHA-256', (key, message) => hmac(sha256, key, message)),
    subject('HMAC-SHA-512', (key, message) => hmac(sha512, key, message)),
  ];
}
