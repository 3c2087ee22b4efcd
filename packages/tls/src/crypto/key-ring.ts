/** Anything that holds a secret. */
export interface Destroyable {
  destroy(): void;
}

/** Owns keys, so that none outlives its connection: on a token each of them is an object that takes up room. */
export class KeyRing {
  readonly #keys = new Set<Destroyable>();

  /** Takes charge of `key`, and returns it. */
  hold<Key extends Destroyable>(key: Key): Key {
    this.#keys.add(key);
    return key;
  }

  /** Gives `key` up to another owner, and returns it. */
  handOver<Key extends Destroyable>(key: Key): Key {
    this.#keys.delete(key);
    return key;
  }

  /** Destroys one key. */
  release(key: Destroyable): void {
    this.handOver(key).destroy();
  }

  /** Destroys every key. */
  destroy(): void {
    for (const key of this.#keys) this.release(key);
  }
}
