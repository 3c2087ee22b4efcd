import { wiping } from '@anycurve/internal/bytes';
import { nobleAes } from '#deferred';
import { AEAD } from '../aead/layout.ts';
import type { Backend } from '../backend.ts';
import { apartFrom, DATA, PIECE_BYTES, workspace } from '../machine/workspace.ts';
import { expandInto, requireAesKey, roundsOf } from './key.ts';
import { AES, BLOCK_BYTES } from './layout.ts';
import { type AesModule, aesModule } from './module.ts';

export type Mode = 'encryptEcb' | 'decryptEcb' | 'encryptCbc' | 'decryptCbc' | 'ctr';

/** What does the work of the plain modes: generated code, or the fallback. Its arguments have been checked. */
export interface AesEngine {
  readonly backend: Backend;
  /** `iv` is the IV of CBC or the first counter block of CTR, and ECB ignores it. */
  run(mode: Mode, iv: Uint8Array, input: Uint8Array, output: Uint8Array): void;
  destroy(): void;
}

/** The last four bytes of a counter block, which are all that the module counts in. */
const LOW_WORD = 12;

class GeneratedAes implements AesEngine {
  readonly backend = 'wasm';
  readonly #space = workspace();
  readonly #module: AesModule;
  readonly #rounds: number;
  readonly #schedule: Uint8Array;

  constructor(module: AesModule, key: Uint8Array) {
    this.#module = module;
    this.#rounds = roundsOf(key);
    this.#space.begin();
    try {
      expandInto(module, key);
      this.#schedule = this.#space.bytes.slice(AES.schedule, AES.roundKeys);
    } finally {
      this.#space.wipe(AES.schedule, 0);
    }
  }

  run(mode: Mode, iv: Uint8Array, given: Uint8Array, output: Uint8Array): void {
    const space = this.#space;
    const { length } = given;
    let input = given;
    this.#space.begin();
    try {
      space.bytes.set(this.#schedule, AES.schedule);
      space.bytes.set(iv, AEAD.counter);
      for (let done = 0, count; done < length; done += count) {
        count = Math.min(length - done, PIECE_BYTES, mode === 'ctr' ? this.#bytesBeforeCarry() : PIECE_BYTES);
        if (done === 0 && count < length) input = apartFrom(output, 0, given);
        space.copyIn(DATA, input, done, count);
        this.#transform(mode, count);
        space.copyOut(DATA, output, done, count);
      }
    } finally {
      space.wipe(AES.schedule, length);
      if (input !== given) input.fill(0);
    }
  }

  destroy(): void {
    this.#schedule.fill(0);
  }

  #transform(mode: Mode, count: number): void {
    if (mode === 'ctr') this.#addKeyStream(count);
    else if (mode === 'encryptEcb' || mode === 'encryptCbc') this.#module[mode](count, this.#rounds);
    else this.#module.decrypt(count, this.#rounds, mode === 'decryptCbc' ? -1 : 0);
  }

  /** The counter of CTR mode is public, so a piece may end where its low word wraps. */
  #bytesBeforeCarry(): number {
    return BLOCK_BYTES * (2 ** 32 - this.#space.view.getUint32(AEAD.counter + LOW_WORD));
  }

  #addKeyStream(count: number): void {
    const { view } = this.#space;
    const first = view.getUint32(AEAD.counter + LOW_WORD);
    // The module sets its first block aside for GCM's tag.
    view.setUint32(AEAD.counter + LOW_WORD, first - 1);
    this.#module.start(this.#rounds);
    this.#module.crypt(count, this.#rounds);
    let sum = first + Math.ceil(count / BLOCK_BYTES);
    view.setUint32(AEAD.counter + LOW_WORD, sum);
    for (let word = AEAD.counter + LOW_WORD - 4; word >= AEAD.counter && sum === 2 ** 32; word -= 4) {
      view.setUint32(word, (sum = view.getUint32(word) + 1));
    }
  }
}

/** AES by `@noble/ciphers`, which uses tables and so is not constant-time. */
class FallbackAes implements AesEngine {
  readonly backend = 'noble';
  readonly #key: Uint8Array;

  constructor(key: Uint8Array) {
    this.#key = new Uint8Array(key);
  }

  run(mode: Mode, iv: Uint8Array, input: Uint8Array, output: Uint8Array): void {
    const key = this.#key;
    const whole = { disablePadding: true };
    const { cbc, ctr, ecb } = nobleAes();
    const cipher = mode === 'ctr' ? ctr(key, iv) : mode.endsWith('Cbc') ? cbc(key, iv, whole) : ecb(key, whole);
    wiping(mode.startsWith('decrypt') ? cipher.decrypt(input) : cipher.encrypt(input), (result) => output.set(result));
  }

  destroy(): void {
    this.#key.fill(0);
  }
}

export function aesEngine(key: Uint8Array): AesEngine {
  const bytes = requireAesKey(key);
  const module = aesModule();
  return module ? new GeneratedAes(module, bytes) : new FallbackAes(bytes);
}
