const caches: WeakMap<object, unknown>[] = [];

/** Wraps a costly function of a key, so that its result is kept until the key is destroyed or collected. */
export function derivedFromKey<Source extends object, Value>(derive: (key: Source) => Value): (key: Source) => Value {
  const cache = new WeakMap<Source, Value>();
  caches.push(cache);
  return (key) => {
    let value = cache.get(key);
    if (value === undefined) cache.set(key, (value = derive(key)));
    return value;
  };
}

/** Drops all that was derived from a key. */
export function forgetDerived(key: object): void {
  for (const cache of caches) cache.delete(key);
}
