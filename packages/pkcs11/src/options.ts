import { isOptions } from '@anycurve/internal/arguments';
import { IllegalArgumentError } from '@anycurve/spi';

/** Refuses options that are no object. Unknown members are passed over, since released programs may have them. */
export function requireOptions(options: object): void {
  if (!isOptions(options)) throw new IllegalArgumentError('the options must be an object');
}
