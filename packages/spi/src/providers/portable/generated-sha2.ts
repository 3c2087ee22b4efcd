import { EMPTY, wiping } from '@anycurve/internal/bytes';
import * as symmetric from '@anycurve/symmetric';
import type { Family } from '../shared/family.ts';
import type { HashPrimitives, Pbkdf2Primitives } from '../shared/primitives.ts';
import { expandedKey } from './expanded-keys.ts';

function primitivesOn(hash: symmetric.HashFunction): HashPrimitives & Pbkdf2Primitives {
  return {
    hash: () => hash.create(),
    hmac: (_, key) => expandedKey(key, hash.name, (bytes) => symmetric.hmacKey(hash, bytes)).create(),
    hmacOf: (_, key, parts) => symmetric.hmac(hash, key, parts),
    rehash(_, value, iterations) {
      if (iterations === 0) return;
      const stretching = { salt: EMPTY, iterations, length: value.length };
      wiping(symmetric.pbkdf1(hash, value, stretching), (result) => value.set(result));
    },
    pbkdf2: (_, password, spec) => symmetric.pbkdf2(hash, password, spec),
    pbkdf2Async: (_, password, spec) => symmetric.pbkdf2Async(hash, password, spec),
  };
}

/** SHA-2 by `@anycurve/symmetric`, which runs as generated WebAssembly where that can be compiled. */
export const generatedSha2: NonNullable<Family['generatedHashes']> = {
  'SHA-224': /* @__PURE__ */ primitivesOn(symmetric.sha224),
  'SHA-256': /* @__PURE__ */ primitivesOn(symmetric.sha256),
  'SHA-384': /* @__PURE__ */ primitivesOn(symmetric.sha384),
  'SHA-512': /* @__PURE__ */ primitivesOn(symmetric.sha512),
  'SHA-512/224': /* @__PURE__ */ primitivesOn(symmetric.sha512_224),
  'SHA-512/256': /* @__PURE__ */ primitivesOn(symmetric.sha512_256),
};
