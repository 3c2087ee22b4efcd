import { sha3_224, sha3_256, sha3_384, sha3_512, shake256 } from '@noble/hashes/sha3.js';
import { MessageDigestSpi } from '../../api/message-digest-spi.ts';
import type { Family } from '../shared/family.ts';

/** SHA-3 by `@noble/hashes`. */
export const portableSha3: Family['hashes'] = {
  'SHA3-224': () => sha3_224,
  'SHA3-256': () => sha3_256,
  'SHA3-384': () => sha3_384,
  'SHA3-512': () => sha3_512,
};

const SHAKE256_BYTES = 64;

/** SHAKE256 with 512 bits of output, which signed messages use with Ed448 (RFC 8419 §2.3). */
export class Shake256Engine extends MessageDigestSpi {
  #state = shake256.create({ dkLen: SHAKE256_BYTES });

  engineGetDigestLength(): number {
    return SHAKE256_BYTES;
  }

  engineUpdate(data: Uint8Array): void {
    this.#state.update(data);
  }

  engineDigest(): Uint8Array {
    const digest = this.#state.digest();
    this.engineReset();
    return digest;
  }

  engineReset(): void {
    this.#state = shake256.create({ dkLen: SHAKE256_BYTES });
  }

  override engineClone(): Shake256Engine {
    const copy = new Shake256Engine();
    copy.#state = this.#state.clone();
    return copy;
  }
}
