import { mod, modPowerVartime } from '@anycurve/field/machine';

/** Returns top / bottom modulo a prime, by Fermat's little theorem, or 0 if bottom is 0. For public values only. */
export function divideVartime(top: bigint, bottom: bigint, p: bigint): bigint {
  return mod(top * modPowerVartime(bottom, p - 2n, p), p);
}
