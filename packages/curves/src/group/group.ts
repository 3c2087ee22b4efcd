import { bigIntToBytes, declassify, equalBytes, lessThanBytes } from '@anycurve/field';
import type { Cell, Table } from '@anycurve/field/machine';
import { sameBytes } from '@anycurve/internal/bytes';
import { BoundedCache } from '@anycurve/internal/cache';
import { textOf } from '../inputs/bytes.ts';
import { deriveEndomorphismVartime, type Endomorphism } from './endomorphism.ts';
import { type GroupLaw, POINT_CELLS, Z_CELL } from './law.ts';
import { multiplyPoint, multiplyTable, tabulateBase } from './multiplication.ts';
import { ScalarField } from './scalar-field.ts';
import { multiplySparseVartime } from './sparse.ts';

/** Coordinates, big-endian and as long as the field. Where a point may be neutral, that is `undefined`. */
export interface Affine {
  readonly x: Uint8Array;
  readonly y: Uint8Array;
}

/** A generator or a public key, and the table that it gets once it has been used often enough. */
export interface Base {
  readonly point: Affine;
  readonly isKey: boolean;
  uses: number;
  table?: Table;
}

/**
 * At 256 bits a table takes about 23,000 field multiplications, and a multiplication without one 2,900. Waiting until
 * as much has been spent without a table as it costs is never worse than twice the best choice in hindsight.
 */
export const USES_BEFORE_TABLE = 8;

/** Each takes about 500 bytes. These are several times as many as can have a table at once. */
const BASES_KEPT = 256;

export function isSamePoint(a: Affine | undefined, b: Affine | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  return (equalBytes(a.x, b.x) & equalBytes(a.y, b.y)) === 1;
}

/**
 * The subgroup of prime order of a curve of any form. Points must be in it; scalars are big-endian, as long as the
 * order and below it. Outside the `Vartime` methods, timing shows whether a point is neutral, and nothing else about
 * points or scalars.
 */
export class Group<Law extends GroupLaw = GroupLaw> {
  readonly law: Law;
  readonly machine: Law['machine'];
  readonly scalars: ScalarField;
  readonly cofactor: bigint;
  readonly modulusBytes: Uint8Array;
  readonly #generators = new BoundedCache<string, Base>(BASES_KEPT);
  readonly #keys = new BoundedCache<string, Base>(BASES_KEPT);
  #endomorphism?: Endomorphism;

  constructor(law: Law, order: bigint, cofactor: bigint) {
    this.law = law;
    this.machine = law.machine;
    this.scalars = new ScalarField(order, law.machine.backend);
    this.cofactor = cofactor;
    this.modulusBytes = bigIntToBytes(law.machine.modulus, law.machine.byteLength);
  }

  /** Finds a public point by its value, so that one which is read anew for each use still earns a table. */
  baseFor(point: Affine, isKey = false): Base {
    const name = textOf(point.x) + textOf(point.y);
    return (isKey ? this.#keys : this.#generators).obtain(name, () => ({ point, isKey, uses: 0 }));
  }

  /** Returns p + q, for any two points of the curve if that is a Weierstrass or a Montgomery curve. */
  add(p: Affine | undefined, q: Affine | undefined): Affine | undefined {
    if (p === undefined || q === undefined) return p ?? q;
    return this.#result(() => this.#sum(this.#load(p), this.#load(q)));
  }

  negate(point: Affine): Affine | undefined {
    return this.#result(() => {
      const [cell, entry] = [this.#load(point), this.machine.allocate(POINT_CELLS)];
      const frame = this.law.tabulate(entry, cell, 1, false);
      frame.fromEntry(cell, entry, 1);
      frame.leave(cell);
      return cell;
    });
  }

  /** Returns k·P. */
  multiply(point: Affine, k: Uint8Array): Affine | undefined {
    return this.#result(() => this.#multiple(point, k));
  }

  /** Returns k·G. */
  multiplyBase(base: Base, k: Uint8Array): Affine | undefined {
    return this.#result(() => this.multipleOfBase(base, k));
  }

  /** Returns k·G as a projective point. It must run inside a scratch job. */
  multipleOfBase(base: Base, k: Uint8Array): Cell {
    const table = this.#tableOf(base);
    return table ? multiplyTable(this.law, this.scalars, table, k) : this.#multiple(base.point, k);
  }

  /**
   * Returns k·P for a public k. P may be any point of the curve: outside the subgroup the result is k·P, (k − n)·P or
   * `undefined`. Within it, timing does not depend on P.
   */
  multiplyVartime(point: Affine, k: bigint): Affine | undefined {
    return this.#result(() => this.#multipleVartime(point, bigIntToBytes(k, this.scalars.orderBytes.length)));
  }

  /** Returns u·G + v·P. For public values only. */
  combineVartime(base: Base, u: Uint8Array, point: Affine, v: Uint8Array): Affine | undefined {
    return this.#result(() => this.#combinationVartime(base, u, point, v));
  }

  /** Whether u·G + v·P has an x that is r modulo n, on a Weierstrass curve. For public values only. */
  combinesToVartime(base: Base, u: Uint8Array, point: Affine, v: Uint8Array, r: Uint8Array): boolean {
    const { machine, modulusBytes } = this;
    return machine.withScratch(() => {
      const sum = this.#combinationVartime(base, u, point, v);
      if (this.law.isNeutral(sum)) return false;
      // Without a cofactor, x is nearly always r itself, and X = r·Z² shows that with no inversion. It needs r < p.
      if (r.length === modulusBytes.length && declassify(lessThanBytes(r, modulusBytes))) {
        const guess = machine.allocate(2);
        machine.load(guess, r);
        machine.routines.toAffine(guess, guess, sum + Z_CELL);
        machine.routines.subtract(guess, guess, sum);
        if (declassify(machine.isZero(guess))) return true;
      }
      return sameBytes(this.scalars.reduce(this.#store(sum).x), r);
    });
  }

  /** Both multiples are exact, so one that looks neutral is. The complete formula adds any others (Theorem 4). */
  #combinationVartime(base: Base, u: Uint8Array, point: Affine, v: Uint8Array): Cell {
    const first = this.#multipleOfBaseVartime(base, u);
    const second = this.#multipleOfBaseVartime(this.baseFor(point, true), v);
    if (this.law.isNeutral(first)) return second;
    return this.law.isNeutral(second) ? first : this.#sum(first, second);
  }

  #multipleOfBaseVartime(base: Base, k: Uint8Array): Cell {
    const { law, scalars } = this;
    const table = this.#tableOf(base);
    if (table) return multiplyTable(law, scalars, table, k, true);
    // A curve has fewer than 4p points, so with n² above that it has only one subgroup of order n.
    if (law.hasEndomorphism && !this.#endomorphism && scalars.order ** 2n > 4n * this.machine.modulus) {
      const xOfMultiple = (by: bigint): Uint8Array => (this.multiplyVartime(base.point, by) as Affine).x;
      this.#endomorphism = deriveEndomorphismVartime(this.machine.modulus, scalars.order, xOfMultiple);
    }
    return this.#multipleVartime(base.point, k, this.#endomorphism);
  }

  /** Tries the sparse digits. Only where they fail, or the multiple is neutral, does it turn to the regular ones. */
  #multipleVartime(point: Affine, k: Uint8Array, endomorphism?: Endomorphism): Cell {
    const attempt = multiplySparseVartime(
      this.law,
      this.#load(point),
      endomorphism?.split(k) ?? [[k, 0]],
      endomorphism?.beta,
    );
    return this.law.isNeutral(attempt) ? this.#multiple(point, k) : attempt;
  }

  #multiple(point: Affine, k: Uint8Array): Cell {
    return multiplyPoint(this.law, this.scalars, this.#load(point), k);
  }

  /** Counts a use, and returns the table if there is one by now. Keys have a pool of their own, which may say no. */
  #tableOf(base: Base): Table | undefined {
    const { machine } = this;
    if (base.table?.isLive()) return base.table;
    if (++base.uses <= USES_BEFORE_TABLE) return undefined;
    base.uses = 0;
    const allocate = (cells: number): Table | undefined =>
      base.isKey ? machine.requestTable(cells) : machine.allocateTable(cells);
    return (base.table = tabulateBase(this.law, this.scalars, this.#load(base.point), allocate));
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

  #store(point: Cell): Affine {
    const { machine } = this;
    const inverse = machine.allocate(1);
    machine.invert(inverse, point + Z_CELL);
    machine.routines.toAffine(point, point, inverse);
    return { x: machine.store(point), y: machine.store(point + 1) };
  }

  #result(job: () => Cell): Affine | undefined {
    return this.machine.withScratch(() => {
      const point = job();
      return this.law.isNeutral(point) ? undefined : this.#store(point);
    });
  }
}
