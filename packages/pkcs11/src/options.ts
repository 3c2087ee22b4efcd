import { namesOnly, optionsCheck } from '@anycurve/internal/options';
import { IllegalArgumentError } from '@anycurve/spi';

/** Every option of this package, so that one object may serve several of its functions. */
const RULES = /* @__PURE__ */ namesOnly([
  // Opening a token.
  'allowWeak',
  'concurrency',
  'login',
  'module',
  'moduleParameters',
  'pin',
  'soPin',
  // A new key.
  'decrypt',
  'extractable',
  'id',
  'label',
]);

const check = /* @__PURE__ */ optionsCheck((message) => new IllegalArgumentError(message));

/** Refuses options that are no object, and an option that is unknown. */
export function requireOptions(options: object): void {
  check('the token provider', options, RULES);
}
