import type { BackendOptions } from '@anycurve/field';
import { type Cell, compileMachine, type Machine } from '@anycurve/field/machine';
import { type Frame, type GroupLaw, POINT_CELLS, Z_CELL } from '../group/law.ts';
import { AFFINE_CELLS, type EdwardsName, edwardsProgram } from './formulas.ts';

/**
 * The group law of ax² + y² = 1 + dx²y². Both of its frames are on the curve itself. A table for one multiplication has
 * projective entries, which need no inversion. One that is kept has affine entries, which are quicker to read and to add.
 */
export class EdwardsLaw implements GroupLaw {
  readonly machine: Machine<EdwardsName>;
  readonly fixedBaseWidth: number;

  constructor(p: bigint, a: bigint, d: bigint, options: BackendOptions) {
    const nearZero = (residue: bigint): bigint => (2n * residue > p ? residue - p : residue);
    this.machine = compileMachine(p, edwardsProgram(nearZero(a), nearZero(d)), options);
    // Measured. On `bigint`, reading an entry costs more beside an addition, so the rows are shorter.
    this.fixedBaseWidth = this.machine.backend === 'limb' ? 6 : 4;
  }

  /** y = 1 leaves (a − d)·x² = 0, so only the neutral element has it. */
  isNeutral(point: Cell): boolean {
    const { machine } = this;
    const difference = machine.allocate(1);
    machine.routines.subtract(difference, point + 1, point + Z_CELL);
    return (machine.isZero(difference) | machine.isZero(point + Z_CELL)) === 1;
  }

  home(): Frame {
    return this.#frame(true);
  }

  tabulate(table: Cell, point: Cell, count: number, atHome: boolean): Frame {
    const { machine } = this;
    const { doubleLast, toEntry, addEntry } = machine.routines;
    const [multiples, twice] = [machine.allocate(count * POINT_CELLS), machine.allocate(POINT_CELLS)];
    const multiple = (index: number): Cell => multiples + index * POINT_CELLS;
    machine.copy(multiples, point, POINT_CELLS);
    doubleLast(twice, point);
    toEntry(twice, twice);
    for (let index = 1; index < count; index++) addEntry(multiple(index), multiple(index - 1), twice, 0);
    if (atHome) this.#writeAffine(table, multiple, count);
    else for (let index = 0; index < count; index++) toEntry(table + index * POINT_CELLS, multiple(index));
    return this.#frame(atHome);
  }

  /**
   * Divides each point by its Z with one inversion for all, as in Montgomery, "Speeding the Pollard and Elliptic Curve
   * Methods of Factorization" (1987).
   */
  #writeAffine(table: Cell, point: (index: number) => Cell, count: number): void {
    const { machine } = this;
    const { multiply, toAffineEntry } = machine.routines;
    // Cell i of `products` is the product of the first i values of Z.
    const products = machine.allocate(count + 1);
    machine.load(products, Uint8Array.of(1));
    for (let index = 0; index < count; index++) multiply(products + index + 1, products + index, point(index) + Z_CELL);
    // Invariant: `inverse` is 1 over the product of the first index + 1 values.
    const inverse = products + count;
    machine.invert(inverse, inverse);
    for (let index = count - 1; index >= 0; index--) {
      multiply(products + index, products + index, inverse);
      toAffineEntry(table + index * AFFINE_CELLS, point(index), products + index);
      multiply(inverse, inverse, point(index) + Z_CELL);
    }
  }

  #frame(isAffine: boolean): Frame {
    const { machine } = this;
    const { routines } = machine;
    const { double, doubleLast, toEntry, addEntry } = routines;
    return {
      entryCells: isAffine ? AFFINE_CELLS : POINT_CELLS,
      lookupEntry: isAffine ? routines.lookupAffine : routines.lookupEntry,
      fromEntry: isAffine ? routines.fromAffineEntry : routines.fromEntry,
      addEntry: isAffine ? routines.addAffine : addEntry,
      shift: (point, times) => {
        for (let step = 1; step < times; step++) double(point, point);
        doubleLast(point, point);
      },
      add: (point, other) => {
        const entry = machine.allocate(POINT_CELLS);
        toEntry(entry, other);
        addEntry(point, point, entry, 0);
      },
      leave: () => undefined,
    };
  }
}
