// What a caller gives to make a curve of any form.
import type { BackendOptions } from '@anycurve/field';
import type { Coordinates } from '../group/sec1.ts';

/** The parameters that curves of every form have. */
export interface GroupParameters {
  /** The prime of the field, of at most 1,024 bits. */
  readonly p: bigint;
  /** The base point, as coordinates or in its SEC 1 encoding. */
  readonly generator: Coordinates | Uint8Array;
  /** The order n of the base point, a prime. */
  readonly order: bigint;
  /** The number of points over n. It is computed if it is missing and only one value is possible. */
  readonly cofactor?: bigint;
}

/** How a curve is validated and run. */
export interface CurveOptions extends BackendOptions {
  /** Accepts an order under 192 bits, an order equal to p, and a small embedding degree. Invalid curves stay refused. */
  allowWeak?: boolean;
}
