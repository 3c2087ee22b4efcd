// Public keys of XDH from a table, which the ladder cannot use. A Montgomery curve is birationally equivalent to
// ax² + y² = 1 + dx²y² with d/a = (A − 2)/(A + 2), by y = (u − 1)/(u + 1): Bernstein, Birkner, Joye, Lange and Peters,
// "Twisted Edwards Curves" (2008). On points of odd order, that map is an isomorphism of groups.
import { type BackendOptions, bigIntToBytes } from '@anycurve/field';
import { jacobiVartime, mod } from '@anycurve/field/machine';
import { wiping } from '@anycurve/internal/bytes';
import { edwardsGroup } from '../edwards/equation.ts';
import type { EdwardsLaw } from '../edwards/law.ts';
import { divideVartime } from '../group/division.ts';
import type { Base, Group } from '../group/group.ts';
import { Z_CELL } from '../group/law.ts';
import { decompressVartime } from '../group/membership.ts';

/** A curve by² = x³ + ax² + x, with the u of a point of odd prime order. b does not affect the u of any multiple. */
export interface BasePoint {
  readonly p: bigint;
  readonly a: bigint;
  readonly baseU: bigint;
  readonly order: bigint;
  readonly cofactor: bigint;
}

/** Multiplies one point of a Montgomery curve, on the Edwards curve. */
export class FixedBase {
  readonly group: Group<EdwardsLaw>;
  readonly #base: Base;

  constructor({ p, a: montgomeryA, baseU, order, cofactor }: BasePoint, options: BackendOptions) {
    // A = −2 is singular, and u = −1 has order 4, so neither denominator is 0.
    const ratio = divideVartime(montgomeryA - 2n, montgomeryA + 2n, p);
    const y = divideVartime(baseU - 1n, baseU + 1n, p);
    // a·x² = (1 − y²)/(1 − ratio·y²), so any a serves that makes x² a square. −1 is the cheapest, then the smallest.
    const product = (1n - y * y) * (1n - ratio * y * y);
    let a = -1n;
    while (jacobiVartime(a * product, p) !== 1) a++;

    // For X25519 this arrives at the curve and the generator of Ed25519, and so at its module and its table.
    const group = edwardsGroup({ p, a: mod(a, p), d: mod(a * ratio, p), order, cofactor }, options);
    const yBytes = bigIntToBytes(y, group.machine.byteLength);
    this.group = group;
    this.#base = group.baseFor({ x: decompressVartime(group, group.machine.routines.xSquared, yBytes, 0), y: yBytes });
  }

  /** Returns the u of k·G, or 0 for the neutral element. Both are big-endian. Timing depends on the curve alone. */
  multiply(k: Uint8Array): Uint8Array<ArrayBuffer> {
    const { group } = this;
    const { machine } = group;
    const { add, subtract, multiply } = machine.routines;
    return machine.withScratch(() => {
      const point = wiping(group.scalars.reduce(k), (reduced) => group.multipleOfBase(this.#base, reduced));
      // u = (Z + Y)/(Z − Y). The neutral element has Y = Z, and the inverse of 0 is 0.
      const [u, y, z] = [point, point + 1, point + Z_CELL];
      subtract(u, z, y);
      add(y, z, y);
      machine.invert(u, u);
      multiply(u, u, y);
      return machine.store(u);
    });
  }
}
