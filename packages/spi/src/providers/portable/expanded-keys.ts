import { perPlatform } from '@anycurve/internal/wasm';
import { derivedFromKey } from '../../keys/derived.ts';
import type { SecretKey } from '../../keys/key.ts';
import { withKeyBytes } from '../shared/own-keys.ts';

interface Expanded {
  destroy(): void;
}

/** An expansion for the fallback stops being the `current` one once modules are imported or fallbacks are forbidden. */
const expansionsOf = /* @__PURE__ */ derivedFromKey(
  (_: SecretKey) => ({ all: [] as Expanded[], current: perPlatform(() => new Map<string, Expanded>()) }),
  ({ all }) => all.forEach((each) => each.destroy()),
);

/** Expands a key once for each named use. The result is kept with the key, and wiped when that is destroyed. */
export function expandedKey<Form extends Expanded>(
  key: SecretKey,
  use: string,
  expand: (bytes: Uint8Array) => Form,
): Form {
  const { all, current } = expansionsOf(key);
  let form = current().get(use) as Form | undefined;
  if (form === undefined) {
    current().set(use, (form = withKeyBytes(key, expand)));
    all.push(form);
  }
  return form;
}
