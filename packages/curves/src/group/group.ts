import { bigIntToBytes, equalBytes } from '@anycurve/field';
import type { Cell, Machine, Table } from '@anycurve/field/machine';
import { BoundedCache } from '@anycurve/internal/cache';
import { type GroupLaw, type LawName, POINT_CELLS, Z_CELL } from './law.ts';
import { type Fetch, indexVartime, multiplyPoint, multiplyTable, scan, tabulateBase } from './multiplication.ts';
import { ScalarField } from './scalar-field.ts';

/** Coordinates, big-endian and as long as the field. Where a point may be neutral, that is `undefined`. */
export interface Affine {
  readonly x: Uint8Array;
  readonly y: Uint8Array;
}

/** A generator, and the table that it gets once it has been used often enough. */
export interface Base {
  readonly point: Affine;
  uses: number;
  table?: Table;
}

/** A table costs about as much as this many multiplications without one. */
const USES_BEFORE_TABLE = 8;
const BASES_KEPT = 16;

export function isSamePoint(a: Affine | undefined, b: Affine | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  return (equalBytes(a.x, b.x) & equalBytes(a.y, b.y)) === 1;
}

/**
 * The subgroup of prime order of a curve of any form. Points must be in it; scalars are big-endian, as long as the
 * order and below it. Timing shows whether a point is neutral, and nothing else about points or scalars.
 */
export class Group<Law extends GroupLaw = GroupLaw> {
  readonly law: Law;
  readonly machine: Machine<LawName>;
  readonly scalars: ScalarField;
  readonly cofactor: bigint;
  readonly modulusBytes: Uint8Array;
  readonly #bases = new BoundedCache<string, Base>(BASES_KEPT);

  constructor(law: Law, order: bigint, cofactor: bigint) {
    this.law = law;
    this.machine = law.machine;
    this.scalars = new ScalarField(order, law.machine.backend);
    this.cofactor = cofactor;
    this.modulusBytes = bigIntToBytes(law.machine.modulus, law.machine.byteLength);
  }

  /** Keys that are read one by one have parameter objects of their own, but share a table through this. */
  baseFor(point: Affine): Base {
    return this.#bases.obtain(`${point.x.join()},${point.y.join()}`, () => ({ point, uses: 0 }));
  }

  /** Returns p + q, for any two points of the curve if that is a Weierstrass or a Montgomery curve. */
  add(p: Affine | undefined, q: Affine | undefined): Affine | undefined {
    if (p === undefined || q === undefined) return p ?? q;
    return this.#result(() => this.#sum(this.#load(p), this.#load(q)));
  }

  negate(point: Affine): Affine | undefined {
    return this.#result(() => {
      const [cell, entry] = [this.#load(point), this.machine.allocate(POINT_CELLS)];
      this.law.tabulate(entry, cell, 1, true);
      this.machine.routines.fromEntry(cell, entry, 1);
      return cell;
    });
  }

  /** Returns k·P. */
  multiply(point: Affine, k: Uint8Array): Affine | undefined {
    return this.#result(() => this.#multiple(point, k, scan));
  }

  /** Returns k·P. Timing depends on k, which must be public, but not on P. */
  multiplyVartime(point: Affine, k: Uint8Array): Affine | undefined {
    return this.#result(() => this.#multiple(point, k, indexVartime));
  }

  /** Returns k·G. */
  multiplyBase(base: Base, k: Uint8Array): Affine | undefined {
    return this.#result(() => this.#multipleOfBase(base, k, scan));
  }

  /** Returns u·G + v·P. For public values only. */
  combineVartime(base: Base, u: Uint8Array, point: Affine, v: Uint8Array): Affine | undefined {
    return this.#result(() => {
      const [first, second] = [this.#multipleOfBase(base, u, indexVartime), this.#multiple(point, v, indexVartime)];
      if (this.law.isNeutral(first)) return second;
      return this.law.isNeutral(second) ? first : this.#sum(first, second);
    });
  }

  #multiple(point: Affine, k: Uint8Array, fetch: Fetch): Cell {
    const target = this.machine.allocate(POINT_CELLS);
    multiplyPoint({ law: this.law, scalars: this.scalars, fetch }, target, this.#load(point), k);
    return target;
  }

  #multipleOfBase(base: Base, k: Uint8Array, fetch: Fetch): Cell {
    if (base.table?.isLive() !== true) {
      if (++base.uses <= USES_BEFORE_TABLE) return this.#multiple(base.point, k, fetch);
      base.uses = 0;
      base.table = tabulateBase(this.law, this.scalars, this.#load(base.point));
    }
    const target = this.machine.allocate(POINT_CELLS);
    multiplyTable({ law: this.law, scalars: this.scalars, fetch }, target, base.table, k);
    return target;
  }

  #sum(point: Cell, other: Cell): Cell {
    this.law.home().add(point, other);
    return point;
  }

  #load({ x, y }: Affine): Cell {
    const point = this.machine.allocate(POINT_CELLS);
    this.machine.load(point, x);
    this.machine.load(point + 1, y);
    this.machine.routines.fromAffine(point, point);
    return point;
  }

  #result(job: () => Cell): Affine | undefined {
    const { machine } = this;
    return machine.withScratch(() => {
      const point = job();
      if (this.law.isNeutral(point)) return undefined;
      const inverse = machine.allocate(1);
      machine.invert(inverse, point + Z_CELL);
      machine.routines.toAffine(point, point, inverse);
      return { x: machine.store(point), y: machine.store(point + 1) };
    });
  }
}
