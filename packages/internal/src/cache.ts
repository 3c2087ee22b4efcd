/**
 * A cache for values whose keys can come from a stranger.
 * @module
 */

/**
 * A map that forgets the entries used longest ago, once they are too many or their weights add up to too much.
 * @throws Nothing of its own.
 * @example
 * ```ts
 * import { BoundedCache } from '@anycurve/field/machine';
 *
 * const squares = new BoundedCache<bigint, bigint>(2);
 * for (const key of [1n, 2n, 3n]) squares.obtain(key, () => key * key);
 * console.log(squares.get(1n), squares.get(3n)); // undefined 9n
 * ```
 */
export class BoundedCache<Key, Value> {
  readonly #entries = new Map<Key, { value: Value; weight: number }>();
  readonly #capacity: number;
  readonly #maxWeight: number;
  #weight = 0;

  /** Makes a cache of at most `capacity` entries. */
  constructor(capacity: number, maxWeight = Infinity) {
    this.#capacity = capacity;
    this.#maxWeight = maxWeight;
  }

  /** The number of entries. */
  get size(): number {
    return this.#entries.size;
  }

  /** Returns the value for `key`, if it is there, and marks it as used. */
  get(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    if (entry !== undefined) this.set(key, entry.value, entry.weight);
    return entry?.value;
  }

  /** Keeps a value, as the one used last, and returns it. */
  set(key: Key, value: Value, weight = 0): Value {
    this.delete(key);
    this.#entries.set(key, { value, weight });
    this.#weight += weight;
    while (this.size > this.#capacity || this.#weight > this.#maxWeight) {
      this.delete(this.#entries.keys().next().value as Key);
    }
    return value;
  }

  /** Returns the value for `key`, made now if it is not there. Nothing is kept if `make` throws. */
  obtain(key: Key, make: () => Value): Value {
    return this.get(key) ?? this.set(key, make());
  }

  /** Forgets one entry. */
  delete(key: Key): void {
    this.#weight -= this.#entries.get(key)?.weight ?? 0;
    this.#entries.delete(key);
  }

  /** Forgets all entries. */
  clear(): void {
    this.#entries.clear();
    this.#weight = 0;
  }
}

/** Returns a function that makes a value on its first call, and gives the same one ever after. */
export function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}
