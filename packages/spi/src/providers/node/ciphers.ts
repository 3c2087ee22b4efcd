import { free } from '@anycurve/internal/memory';
import { type CipherGCMTypes, createCipheriv, createDecipheriv } from 'node:crypto';
import { type Aead, aesGcm, chacha20Poly1305 } from '@anycurve/symmetric';
import type { SecretKey } from '../../keys/key.ts';
import { portableAead } from '../portable/ciphers.ts';
import { AES_BLOCK_BYTES } from '../shared/engines/aes.ts';
import { MessageBuffer } from '../shared/message-buffer.ts';
import type { Absorber, AeadMessage, AeadName, BlockMessage, NativePrimitives, Target } from '../shared/primitives.ts';
import { plain } from './buffers.ts';
import { generatedCodeAfter } from './generated-code.ts';
import { nativeSecretKey } from './secret-keys.ts';

/** Up to these lengths generated code is faster than OpenSSL, on Node 20 and 24. `pnpm bench symmetric` shows both. */
const SHORT: Record<AeadName, { bytes: number; isDue: () => boolean }> = {
  'AES-GCM': { bytes: 1024, isDue: /* @__PURE__ */ generatedCodeAfter(1000, () => runsGenerated(aesGcm)) },
  'ChaCha20-Poly1305': {
    bytes: 4096,
    isDue: /* @__PURE__ */ generatedCodeAfter(1000, () => runsGenerated(chacha20Poly1305)),
  },
};

let zeroBlock: Buffer | undefined;

function runsGenerated(create: (key: Uint8Array) => Aead): boolean {
  return create(new Uint8Array(32)).backend === 'wasm';
}

function suitsGeneratedCode(message: AeadMessage, input: Uint8Array): boolean {
  const { bytes, isDue } = SHORT[message.name];
  return input.length + message.associatedData.length <= bytes && isDue();
}

function aesName(key: SecretKey, mode: string): string {
  return `aes-${8 * (nativeSecretKey(key).symmetricKeySize as number)}-${mode}`;
}

/** ChaCha20-Poly1305 has the same methods as GCM, so it goes under GCM's type. */
function aeadName({ name, key }: AeadMessage): CipherGCMTypes {
  return (name === 'AES-GCM' ? aesName(key, 'gcm') : 'chacha20-poly1305') as CipherGCMTypes;
}

/** Copies a result of OpenSSL's to where it is wanted, and gives its memory back. */
function deliver(result: Uint8Array, { output, offset }: Target): Uint8Array {
  output.set(result, offset);
  free(result);
  return output;
}

function aes({ mode, encrypt, key, iv }: BlockMessage, input: Uint8Array): Uint8Array {
  const create = encrypt ? createCipheriv : createDecipheriv;
  const cipher = create(aesName(key, mode.toLowerCase()), nativeSecretKey(key), mode === 'ECB' ? null : iv);
  cipher.setAutoPadding(false);
  const output = cipher.update(input);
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
function cmacOf(key: SecretKey, message: Uint8Array): Uint8Array {
  const padded = new Uint8Array(AES_BLOCK_BYTES * Math.max(1, Math.ceil(message.length / AES_BLOCK_BYTES)));
  padded.set(message);
  const zeros = (zeroBlock ??= Buffer.alloc(AES_BLOCK_BYTES));
  const cipher = createCipheriv(aesName(key, 'cbc'), nativeSecretKey(key), zeros);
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

/** Ciphers by OpenSSL, but for short messages in a busy process. */
export const nativeCiphers: NativePrimitives['ciphers'] = {
  seal(message, plaintext, target) {
    if (suitsGeneratedCode(message, plaintext)) return portableAead.seal(message, plaintext, target);
    const { key, nonce, associatedData, tagLength } = message;
    const cipher = createCipheriv(aeadName(message), nativeSecretKey(key), nonce, { authTagLength: tagLength });
    cipher.setAAD(associatedData);
    const ciphertext = cipher.update(plaintext);
    cipher.final();
    target ??= { output: new Uint8Array(ciphertext.length + tagLength), offset: 0 };
    target.output.set(cipher.getAuthTag(), target.offset + ciphertext.length);
    return deliver(ciphertext, target);
  },

  open(message, given, target) {
    if (suitsGeneratedCode(message, given)) return portableAead.open(message, given, target);
    // OpenSSL reads the input once for the tag and once to decrypt. Another thread must not change it in between.
    const sealed = given.buffer[Symbol.toStringTag] === 'SharedArrayBuffer' ? new Uint8Array(given) : given;
    const { key, nonce, associatedData, tagLength } = message;
    const decipher = createDecipheriv(aeadName(message), nativeSecretKey(key), nonce, { authTagLength: tagLength });
    const length = sealed.length - tagLength;
    decipher.setAuthTag(sealed.subarray(length));
    decipher.setAAD(associatedData);
    const plaintext = decipher.update(sealed.subarray(0, length));
    try {
      decipher.final();
    } catch {
      plaintext.fill(0);
      return undefined;
    }
    return target === undefined ? plain(plaintext) : deliver(plaintext, target);
  },

  cmac(key): Absorber {
    const message = new MessageBuffer();
    return { update: (data) => message.update(data), digest: () => cmacOf(key, message.take()) };
  },

  aes,
};
