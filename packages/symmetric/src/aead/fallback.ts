import { sameBytes, wiping } from '@anycurve/internal/bytes';
import type { Cipher } from '@noble/ciphers/utils.js';
import type { AeadEngine, AeadJob } from './aead.ts';
import { TAG_BYTES } from './layout.ts';

type NobleAead = (key: Uint8Array, nonce: Uint8Array, associatedData: Uint8Array) => Cipher;

/** An authenticated cipher of `@noble/ciphers`. It gets copies, since it reads its inputs more than once. */
export class FallbackAead implements AeadEngine {
  readonly backend = 'noble';
  readonly #create: NobleAead;
  readonly #key: Uint8Array;

  constructor(create: NobleAead, key: Uint8Array) {
    this.#create = create;
    this.#key = new Uint8Array(key);
  }

  seal({ nonce, associatedData, input, length, tagLength, output, offset }: AeadJob): void {
    const sealed = this.#create(this.#key, new Uint8Array(nonce), associatedData).encrypt(input);
    output.set(sealed.subarray(0, length + tagLength), offset);
  }

  open(job: AeadJob): boolean {
    const plaintext = this.#decrypt(job, new Uint8Array(job.nonce), new Uint8Array(job.input));
    if (plaintext === undefined) return false;
    wiping(plaintext, () => job.output.set(plaintext, job.offset));
    return true;
  }

  destroy(): void {
    this.#key.fill(0);
  }

  #decrypt(
    { associatedData, length, tagLength }: AeadJob,
    nonce: Uint8Array,
    sealed: Uint8Array,
  ): Uint8Array | undefined {
    const cipher = (): Cipher => this.#create(this.#key, nonce, associatedData);
    if (tagLength === TAG_BYTES) {
      try {
        return cipher().decrypt(sealed);
      } catch {
        return undefined;
      }
    }
    // The library checks whole tags only. Counter mode is its own inverse, so two encryptions give the tag to compare.
    const plaintext = cipher().encrypt(sealed.subarray(0, length)).fill(0, length).subarray(0, length);
    if (sameBytes(cipher().encrypt(plaintext).subarray(0, sealed.length), sealed)) return plaintext;
    plaintext.fill(0);
    return undefined;
  }
}
