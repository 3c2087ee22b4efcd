import { isBytes } from '@anycurve/internal/arguments';
import { InvalidParametersError, InvalidPointError } from '../errors.ts';
import type { Affine, Group } from '../group/group.ts';
import { hasPrimeOrder, isWholeCurve, requireOnCurve } from '../group/membership.ts';
import { type Coordinates, decodeSec1, fromCoordinates } from '../group/sec1.ts';

/**
 * Returns the generator if it is on the curve and has order n. Once n has been proved to be the number of points, every
 * point has that order; `isOrderProved` says whether an earlier generator did so.
 */
export function checkedGenerator(group: Group, given: Coordinates | Uint8Array, isOrderProved: boolean): Affine {
  let point: Affine;
  try {
    point = isBytes(given) ? decodeSec1(group, given) : fromCoordinates(group.machine.modulus, given);
    requireOnCurve(group, point);
  } catch (cause) {
    if (!(cause instanceof InvalidPointError)) throw cause;
    throw new InvalidParametersError('INVALID_GENERATOR', `the generator is invalid: ${cause.message}`, { cause });
  }
  if ((isOrderProved && isWholeCurve(group)) || hasPrimeOrder(group, point)) return point;
  throw new InvalidParametersError('GENERATOR_ORDER', 'the generator does not have the stated order');
}
