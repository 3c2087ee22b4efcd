// What hashes and MACs share: a message comes whole, or in parts into a hasher.
import { requireBytes, requireLive } from './arguments.ts';

/** Bytes, or a list of byte strings that count as if they were joined. */
export type Message = Uint8Array | readonly Uint8Array[];

/** A hash or a MAC of a message that is still arriving. */
export interface Hasher {
  /**
   * Adds to the message. The caller may reuse `data` afterwards.
   * @throws A `SymmetricError`: `DESTROYED`, or `INVALID_ARGUMENT` for anything but bytes.
   */
  update(data: Uint8Array): this;
  /**
   * Returns the digest or tag, and destroys the hasher. To go on after that, digest a clone.
   * @throws A `SymmetricError`: `DESTROYED`.
   */
  digest(): Uint8Array<ArrayBuffer>;
  /**
   * Returns a hasher that goes on from here on its own.
   * @throws A `SymmetricError`: `DESTROYED`.
   */
  clone(): Hasher;
  /** Overwrites the state. Any later use throws. */
  destroy(): void;
}

/** A key of a message authentication code. Compare tags in constant time. */
export interface MacKey {
  /** The length of a tag in bytes. */
  readonly outputLength: number;
  /**
   * Returns the tag of a whole message.
   * @throws A `SymmetricError`: `DESTROYED`, or `INVALID_ARGUMENT` for anything but bytes.
   */
  digest(message: Message): Uint8Array<ArrayBuffer>;
  /**
   * Starts a message that comes in parts.
   * @throws A `SymmetricError`: `DESTROYED`.
   */
  create(): Hasher;
  /** Overwrites the key. Any later use throws, also that of a hasher that it has created. */
  destroy(): void;
}

/** The state behind a hasher. Its arguments have been checked. */
export interface Absorber {
  update(data: Uint8Array): void;
  /** The result if these parts ended the message. The state stays as it is. */
  digestAfter(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer>;
  clone(): Absorber;
  destroy(): void;
}

export function partsOf(message: Message): Uint8Array[] {
  if (!Array.isArray(message)) return [requireBytes(message, 'the message')];
  const parts: Uint8Array[] = [];
  for (const part of message) parts.push(requireBytes(part, 'each part of the message'));
  return parts;
}

export class CheckedHasher implements Hasher {
  #state: Absorber | undefined;
  /** Throws if the key of a MAC has been destroyed. */
  readonly #requireKey: (() => unknown) | undefined;

  constructor(state: Absorber, requireKey?: () => unknown) {
    this.#state = state;
    this.#requireKey = requireKey;
  }

  update(data: Uint8Array): this {
    this.#live().update(requireBytes(data, 'the message'));
    return this;
  }

  digest(): Uint8Array<ArrayBuffer> {
    const digest = this.#live().digestAfter([]);
    this.destroy();
    return digest;
  }

  clone(): Hasher {
    return new CheckedHasher(this.#live().clone(), this.#requireKey);
  }

  destroy(): void {
    this.#state?.destroy();
    this.#state = undefined;
  }

  #live(): Absorber {
    this.#requireKey?.();
    return requireLive(this.#state, 'the hasher');
  }
}

/** A key is the state of a message that is still empty, and anything else that must be destroyed with it. */
export class CheckedMacKey implements MacKey {
  readonly outputLength: number;
  #start: Absorber | undefined;
  readonly #shared: { destroy(): void } | undefined;

  constructor(outputLength: number, start: Absorber, shared?: { destroy(): void }) {
    this.outputLength = outputLength;
    this.#start = start;
    this.#shared = shared;
  }

  digest(message: Message): Uint8Array<ArrayBuffer> {
    return this.#live().digestAfter(partsOf(message));
  }

  create(): Hasher {
    return new CheckedHasher(this.#live().clone(), () => this.#live());
  }

  destroy(): void {
    this.#start?.destroy();
    this.#shared?.destroy();
    this.#start = undefined;
  }

  #live(): Absorber {
    return requireLive(this.#start, 'the key');
  }
}
