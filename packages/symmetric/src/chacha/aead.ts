import { nobleChacha } from '#deferred';
import { type Aead, CheckedAead } from '../aead/aead.ts';
import { FallbackAead } from '../aead/fallback.ts';
import { type AeadModule, GeneratedAead } from '../aead/generated.ts';
import { AEAD, NONCE_BYTES, TAG_BYTES } from '../aead/layout.ts';
import { requireLength } from '../arguments.ts';
import { CHACHA, KEY_BYTES } from './layout.ts';
import { chachaModule } from './module.ts';

const ROUNDS = 20;

class GeneratedChacha extends GeneratedAead {
  readonly #key: Uint8Array;

  constructor(module: AeadModule, key: Uint8Array) {
    super(module, ROUNDS);
    this.#key = new Uint8Array(key);
  }

  /** The 32-bit counter comes before the nonce, and starts at zero. */
  protected load(nonce: Uint8Array): void {
    this.space.bytes.set(this.#key, CHACHA.key);
    this.space.copyIn(AEAD.counter + 4, nonce, 0, NONCE_BYTES);
  }

  protected writeLengths(associatedLength: number, textLength: number): void {
    this.space.writeLength(AEAD.lengths, associatedLength, true);
    this.space.writeLength(AEAD.lengths + 8, textLength, true);
  }

  protected wipe(longest: number): void {
    this.space.wipe(CHACHA.keyStream, longest);
  }

  destroy(): void {
    this.#key.fill(0);
  }
}

/**
 * ChaCha20-Poly1305 (RFC 8439) with a key of 32 bytes. A nonce has 12 bytes.
 * @throws A `SymmetricError`: `WRONG_LENGTH` for a key of another length, `INVALID_ARGUMENT`, or `BACKEND_UNAVAILABLE`
 * without WebAssembly after `forbidFallbacks`.
 * @example
 * ```ts
 * import { chacha20Poly1305 } from '@anycurve/symmetric';
 *
 * const cipher = chacha20Poly1305(crypto.getRandomValues(new Uint8Array(32)));
 * // Never use a nonce twice with one key.
 * const nonce = crypto.getRandomValues(new Uint8Array(12));
 * const sealed = cipher.seal(nonce, new TextEncoder().encode('Hello'));
 * console.log(new TextDecoder().decode(cipher.open(nonce, sealed))); // Hello
 * cipher.destroy();
 * ```
 */
export function chacha20Poly1305(key: Uint8Array): Aead {
  const bytes = requireLength(key, 'a ChaCha20 key', [KEY_BYTES]);
  const module = chachaModule();
  const engine = module ? new GeneratedChacha(module, bytes) : new FallbackAead(nobleChacha().chacha20poly1305, bytes);
  return new CheckedAead(engine, { tag: TAG_BYTES, leastNonce: NONCE_BYTES, mostNonce: NONCE_BYTES });
}
