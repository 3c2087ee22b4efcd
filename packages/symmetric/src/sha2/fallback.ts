import { wiping } from '@anycurve/internal/bytes';
import { nobleHmac } from '#deferred';
import type { CHash } from '@noble/hashes/utils.js';
import type { Absorber } from '../digests.ts';
import type { HashEngine } from './engine.ts';

interface NobleState {
  update(data: Uint8Array): unknown;
  digest(): Uint8Array;
  clone(): NobleState;
  destroy(): void;
}

function finish(state: NobleState, parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  for (const part of parts) state.update(part);
  return state.digest() as Uint8Array<ArrayBuffer>;
}

function absorberOf(state: NobleState): Absorber {
  return {
    update: (data) => state.update(data),
    digestAfter: (parts) => finish(state.clone(), parts),
    clone: () => absorberOf(state.clone()),
    destroy: () => state.destroy(),
  };
}

/** A hash function of `@noble/hashes`. */
export function fallbackHash(hash: CHash): HashEngine {
  const start = (key?: Uint8Array): NobleState =>
    key === undefined ? hash.create() : nobleHmac().hmac.create(hash, key);
  return {
    start: (key) => absorberOf(start(key)),
    digest: (parts, key) => finish(start(key), parts),

    iterate(digest, count) {
      for (let done = 0; done < count; done++) wiping(hash(digest), (next) => digest.set(next));
    },

    iterateHmac(key, tag, sum, count) {
      const keyed = nobleHmac().hmac.create(hash, key);
      const state = keyed.clone();
      for (let done = 0; done < count; done++) {
        keyed._cloneInto(state).update(tag).digestInto(tag);
        for (let index = 0; index < sum.length; index++) sum[index] ^= tag[index];
      }
      keyed.destroy();
      state.destroy();
    },
  };
}
