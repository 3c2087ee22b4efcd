import { derivedFromKey } from '../../keys/derived.ts';
import type { SecretKey } from '../../keys/key.ts';
import { withKeyBytes } from '../shared/own-keys.ts';

interface Expanded {
  destroy(): void;
}

const expansionsOf = /* @__PURE__ */ derivedFromKey(
  (_: SecretKey) => new Map<string, Expanded>(),
  (expansions) => expansions.forEach((each) => each.destroy()),
);

/** Expands a key once for each named use. The result is kept with the key, and wiped when that is destroyed. */
export function expandedKey<Form extends Expanded>(
  key: SecretKey,
  use: string,
  expand: (bytes: Uint8Array) => Form,
): Form {
  const expansions = expansionsOf(key);
  let form = expansions.get(use) as Form | undefined;
  if (form === undefined) expansions.set(use, (form = withKeyBytes(key, expand)));
  return form;
}
