import { forgetOnSnapshot } from '@anycurve/internal/snapshot';

/** For each function that `derivedFromKey` has wrapped, what lets go of its result for a key. */
const forgetters: ((key: object) => void)[] = [];

/**
 * Wraps a costly function of a key, so that its result is kept until the key is destroyed or collected.
 * When the key is destroyed, the result is handed to `release`. No result goes into a startup snapshot, which cannot
 * hold OpenSSL's keys.
 */
export function derivedFromKey<Source extends object, Value>(
  derive: (key: Source) => Value,
  release?: (value: Value) => void,
): (key: Source) => Value {
  const cache = new WeakMap<object, Value>();
  forgetters.push((key) => {
    const value = cache.get(key);
    if (cache.delete(key)) release?.(value as Value);
  });
  return (key) => {
    let value = cache.get(key);
    if (value === undefined) {
      cache.set(key, (value = derive(key)));
      forgetOnSnapshot(() => cache.delete(key));
    }
    return value;
  };
}

/** Drops all that was derived from a key. */
export function forgetDerived(key: object): void {
  for (const forget of forgetters) forget(key);
}
