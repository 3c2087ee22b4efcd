import { wiping } from '@anycurve/internal/bytes';
import type { KeyFactorySpi } from '../../api/key-factory-spi.ts';
import { IllegalStateError, InvalidKeyError } from '../../base/errors.ts';
import { derivedFromKey } from '../../keys/derived.ts';
import type { Key } from '../../keys/key.ts';
import { PrivateKey, type SecretKey } from '../../keys/key.ts';
import { encodingOf } from '../../keys/requirements.ts';
import type { SpecClass } from '../../parameters/specs.ts';
import { families, offersOf } from './family.ts';

/** The built-in key factory of that standard name. */
function keyFactoryFor(algorithm: string): KeyFactorySpi | undefined {
  const offers = families.flatMap((family) => offersOf(family, 'KeyFactory'));
  return offers.find(([name]) => name === algorithm)?.[1]();
}

/** The form of a public or private key that the built-in providers work on, or undefined for an unknown algorithm. */
const translateKey = /* @__PURE__ */ derivedFromKey(
  (key: Key): Key | undefined => keyFactoryFor(key.getAlgorithm())?.engineTranslateKey(key),
  (copy) => copy instanceof PrivateKey && copy.destroy(),
);

/** Returns the key as an instance of `kind`, translating it if it is another provider's. */
export function ownKey<Kind extends Key>(key: Key, kind: SpecClass<Kind>, algorithm: string): Kind {
  const own = key instanceof kind ? key : translateKey(key);
  if (own instanceof kind) return own;
  throw new InvalidKeyError(`${algorithm} cannot use this ${String(key)}`);
}

/** Lends the bytes of a secret key to `use`, and wipes them afterwards. */
export function withKeyBytes<Result>(key: SecretKey, use: (bytes: Uint8Array) => Result): Result {
  return wiping(encodingOf(key), use);
}

/** As `ownKey`, for a key whose parameters must have one of the given names. */
export function ownNamedKey<Kind extends Key>(key: Key, kind: SpecClass<Kind>, names: readonly string[]): Kind {
  const own = key instanceof kind ? key : translateKey(key);
  if (own instanceof kind && names.includes(String(own.getParams()))) return own;
  throw new InvalidKeyError(`a key for ${names.join(' or ')} is needed, not this ${String(key)}`);
}

/** Returns what an `init` stored. The facades keep calls in order, so this only fails for a caller that bypasses them. */
export function initialised<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new IllegalStateError('the engine has not been initialised');
  return value;
}
