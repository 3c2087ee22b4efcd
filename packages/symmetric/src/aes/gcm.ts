import { is, optionsCheck } from '@anycurve/internal/options';
import { nobleGcm } from '#deferred';
import { type Aead, CheckedAead } from '../aead/aead.ts';
import { FallbackAead } from '../aead/fallback.ts';
import { GeneratedAead } from '../aead/generated.ts';
import { AEAD, NONCE_BYTES, TAG_BYTES } from '../aead/layout.ts';
import { invalidArgument, requireInteger } from '../arguments.ts';
import { LONG_BYTES } from './ghash.ts';
import { expandInto, requireAesKey, roundsOf } from './key.ts';
import { AES, BLOCK_BYTES } from './layout.ts';
import { type AesModule, aesModule } from './module.ts';

/** The options of {@link aesGcm}. */
export interface GcmOptions {
  /** The length of the tag in bytes: from 12 to 16, which is the default. */
  tagLength?: number;
}

/** Shorter tags need precautions that a library cannot take (SP 800-38D §5.2.1.2 and Appendix C). */
const LEAST_TAG_BYTES = 12;

const checkOptions = /* @__PURE__ */ optionsCheck(invalidArgument);

class GeneratedGcm extends GeneratedAead {
  /** GHASH's tables and H¹⁶, and then the key schedule. */
  readonly #expanded: Uint8Array;

  constructor(module: AesModule, key: Uint8Array) {
    super(module, roundsOf(key));
    this.space.begin();
    try {
      expandInto(module, key);
      module.deriveHashKey(roundsOf(key));
      this.#expanded = this.space.bytes.slice(AES.matrix, AES.roundKeys);
    } finally {
      this.space.wipe(AES.series, 0);
    }
  }

  /** J₀ of §7.1, step 2. */
  protected load(nonce: Uint8Array): void {
    const { bytes } = this.space;
    const { length } = nonce;
    bytes.set(this.#expanded, AES.matrix);
    if (length === NONCE_BYTES) {
      this.space.copyIn(AEAD.counter, nonce, 0, NONCE_BYTES);
      bytes[AEAD.counter + BLOCK_BYTES - 1] = 1;
    } else {
      this.absorb(nonce, length);
      this.finish(0, length);
      bytes.copyWithin(AEAD.counter, AES.sum, AES.sum + BLOCK_BYTES).fill(0, AES.sum, AES.sum + BLOCK_BYTES);
    }
  }

  protected writeLengths(associatedLength: number, textLength: number): void {
    this.space.writeLength(AEAD.lengths, 8 * associatedLength, false);
    this.space.writeLength(AEAD.lengths + 8, 8 * textLength, false);
  }

  protected wipe(longest: number): void {
    this.space.wipe(longest + BLOCK_BYTES > LONG_BYTES ? AES.laneTables : AES.sum, longest);
  }

  destroy(): void {
    this.#expanded.fill(0);
  }
}

/**
 * AES-GCM (SP 800-38D) with a key of 16, 24 or 32 bytes. A nonce has 12 bytes; 8 to 128 are taken for other protocols.
 * @throws A `SymmetricError`: `WRONG_LENGTH` for a key of another length, `INVALID_ARGUMENT` for a wrong option, or
 * `BACKEND_UNAVAILABLE` without WebAssembly after `forbidFallbacks`.
 * @example
 * ```ts
 * import { aesGcm } from '@anycurve/symmetric';
 *
 * const cipher = aesGcm(crypto.getRandomValues(new Uint8Array(32)));
 * // Never use a nonce twice with one key.
 * const nonce = crypto.getRandomValues(new Uint8Array(12));
 * const sealed = cipher.seal(nonce, new TextEncoder().encode('Hello'));
 * console.log(new TextDecoder().decode(cipher.open(nonce, sealed))); // Hello
 * cipher.destroy();
 * ```
 */
export function aesGcm(key: Uint8Array, options: GcmOptions = {}): Aead {
  const bytes = requireAesKey(key);
  checkOptions('aesGcm', options, { tagLength: is.checkedLater });
  const tag = requireInteger(options.tagLength ?? TAG_BYTES, 'the length of a tag', LEAST_TAG_BYTES, TAG_BYTES);
  const module = aesModule();
  const engine = module ? new GeneratedGcm(module, bytes) : new FallbackAead(nobleGcm().gcm, bytes);
  return new CheckedAead(engine, { tag, leastNonce: 8, mostNonce: 128 });
}
