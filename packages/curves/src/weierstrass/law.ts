import { type BackendOptions, bigIntToBytes, declassify } from '@anycurve/field';
import { type Cell, compileMachine, type Machine, type Program } from '@anycurve/field/machine';
import { type Frame, type GroupLaw, POINT_CELLS, Z_CELL } from '../group/law.ts';
import { LINK, type WeierstrassName, weierstrassProgram } from './formulas.ts';

const ENTRY_CELLS = 2;
const W_CELL = 3;
const ONE = Uint8Array.of(1);

/** The group law of y² = x³ + ax + b. */
export class WeierstrassLaw implements GroupLaw {
  readonly machine: Machine<WeierstrassName | 'rescale'>;
  readonly fixedBaseWidth: number;
  readonly hasEndomorphism: boolean;
  readonly #a: Uint8Array;
  readonly #hasWeight: boolean;

  /** A curve in another form brings its own `coordinates`: the formulas that touch its affine points. */
  constructor(
    p: bigint,
    a: bigint,
    b: bigint,
    options: BackendOptions,
    coordinates?: Partial<Program<WeierstrassName>>,
  ) {
    const program = weierstrassProgram(a, b);
    this.machine = compileMachine(p, { ...program, rescale: program.toAffine, ...coordinates }, options);
    // Measured. On `bigint`, reading an entry costs more beside an addition, so the rows are shorter.
    this.fixedBaseWidth = this.machine.backend === 'limb' ? 6 : 5;
    this.hasEndomorphism = a === 0n && p % 3n === 1n && coordinates === undefined;
    this.#a = bigIntToBytes(a, this.machine.byteLength);
    this.#hasWeight = a !== 0n;
  }

  isNeutral(point: Cell): boolean {
    return declassify(this.machine.isZero(point + Z_CELL));
  }

  home(): Frame {
    return this.#frame();
  }

  /**
   * Builds a chain of odd multiples in which each link shares its Z with 2P, and then brings them all to the last Z.
   * Dropping that Z makes them affine points of the curve with a·Z⁴ for a, which saves an inversion.
   */
  tabulate(table: Cell, point: Cell, count: number, atHome: boolean): Frame {
    const { machine } = this;
    const { startChain, extendChain, rescale, multiply } = machine.routines;
    const [chain, twice, factor] = [count * LINK.cells, POINT_CELLS, 1].map((cells) => machine.allocate(cells));
    const link = (index: number): Cell => chain + index * LINK.cells;
    const home = this.home();
    machine.copy(twice, point, POINT_CELLS);
    home.shift(twice, 1);
    startChain(chain, point, twice);
    for (let index = 1; index < count; index++) extendChain(link(index), link(index - 1));

    const lastZ = link(count - 1) + LINK.z;
    if (atHome) machine.invert(factor, lastZ);
    else machine.load(factor, ONE);
    // Invariant: `factor` is the last Z over this link's Z, or at home 1 over this link's Z.
    for (let index = count - 1; index >= 0; index--) {
      rescale(table + index * ENTRY_CELLS, link(index), factor);
      if (index > 0) multiply(factor, factor, link(index) + LINK.ratio);
    }
    return atHome ? home : this.#frame(lastZ);
  }

  /** The frame of points from which a common Z was dropped, or with none, that of the curve itself. */
  #frame(droppedZ?: Cell): Frame {
    const { lookupEntry, fromEntry, addEntry, weigh, double, doubleLast, addPoints, multiply } = this.machine.routines;
    const a = this.machine.allocate(1);
    this.machine.load(a, this.#a);
    if (droppedZ !== undefined) weigh(a, droppedZ, a);
    return {
      entryCells: ENTRY_CELLS,
      lookupEntry,
      fromEntry,
      addEntry,
      shift: (point, times) => {
        if (this.#hasWeight) weigh(point + W_CELL, point + Z_CELL, a);
        for (let step = 1; step < times; step++) double(point, point);
        doubleLast(point, point);
      },
      add: (point, other) => addPoints(point, point, other, a),
      leave: (point) => {
        if (droppedZ !== undefined) multiply(point + Z_CELL, point + Z_CELL, droppedZ);
      },
    };
  }
}
