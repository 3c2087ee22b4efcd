import type { BackendOptions } from '@anycurve/field';
import { type Cell, compileMachine, type Machine } from '@anycurve/field/machine';
import { type Frame, type GroupLaw, POINT_CELLS, Z_CELL } from '../group/law.ts';
import { type EdwardsName, edwardsProgram } from './formulas.ts';

/** The group law of ax² + y² = 1 + dx²y². Its table entries are projective, so it has only one frame. */
export class EdwardsLaw implements GroupLaw {
  readonly machine: Machine<EdwardsName>;
  readonly entryCells = 4;
  readonly fixedBaseWidth: number;

  constructor(p: bigint, a: bigint, d: bigint, options: BackendOptions) {
    const nearZero = (residue: bigint): bigint => (2n * residue > p ? residue - p : residue);
    this.machine = compileMachine(p, edwardsProgram(nearZero(a), nearZero(d)), options);
    this.fixedBaseWidth = this.machine.backend === 'limb' ? 5 : 4;
  }

  isNeutral(point: Cell): boolean {
    const { machine } = this;
    const difference = machine.allocate(1);
    machine.routines.subtract(difference, point + 1, point + Z_CELL);
    return (machine.isZero(difference) | machine.isZero(point + Z_CELL)) === 1;
  }

  home(): Frame {
    const { double, doubleLast, toEntry, addEntry } = this.machine.routines;
    const entry = this.machine.allocate(this.entryCells);
    return {
      shift: (point, times) => {
        for (let step = 1; step < times; step++) double(point, point);
        doubleLast(point, point);
      },
      add: (point, other) => {
        toEntry(entry, other);
        addEntry(point, point, entry, 0);
      },
      leave: () => undefined,
    };
  }

  tabulate(table: Cell, point: Cell, count: number): Frame {
    const { doubleLast, toEntry, addEntry } = this.machine.routines;
    const [multiple, twice] = [this.machine.allocate(POINT_CELLS), this.machine.allocate(POINT_CELLS)];
    this.machine.copy(multiple, point, POINT_CELLS);
    doubleLast(twice, point);
    toEntry(twice, twice);
    for (let index = 0; index < count; index++) {
      if (index > 0) addEntry(multiple, multiple, twice, 0);
      toEntry(table + index * this.entryCells, multiple);
    }
    return this.home();
  }
}
