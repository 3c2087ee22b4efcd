// Turns a formula into one WebAssembly function, by giving a place to each slot of its trace.
import { type Block, type Code, i32, i64, type Locals, set } from '@anycurve/internal/wasm';
import { FieldError } from '../errors.ts';
import type { Formula } from '../formula.ts';
import { STORED } from './bounds.ts';
import type { Kernels } from './kernels.ts';
import type { Layout } from './layout.ts';
import { strideOf, TEMPORARIES_END } from './memory.ts';
import { type Place, placeAt } from './place.ts';
import { type Slot, sumOfOne, Tracer } from './tracer.ts';

/** Hands out places for intermediate values. Each function starts afresh, since only one runs at a time. */
export class Temporaries {
  /** The most bytes that any function has taken. */
  bytes = 0;

  forFunction({ limbCount }: Layout): () => Place {
    let end = 0;
    return () => {
      const place = placeAt(i32.constant(end));
      end += strideOf(limbCount);
      if (end > TEMPORARIES_END) throw new FieldError('OUT_OF_SCRATCH', 'the formula has too many steps');
      this.bytes = Math.max(this.bytes, end);
      return place;
    };
  }
}

/** Turns parameters that are cell numbers into addresses. */
export function cellsToAddresses(stride: number, parameters: Locals['parameters']): Block {
  return parameters.map((cell) => set(cell, i32.multiply(cell, i32.constant(stride))));
}

/**
 * Puts each result in its cell of the target. It is computed right there, unless a later step still reads the cell at
 * the same position of some argument, which may be the same memory; then it is copied at the end.
 */
function placeResults(tracer: Tracer, results: Slot[], args: Slot[][], placeOf: (index: number) => Place): void {
  const given = new Set(args.flat());
  const computed = results.map((slot) => (given.has(slot) ? tracer.copy(slot) : slot));
  computed.forEach((slot, index) => {
    const later = tracer.steps.slice(tracer.steps.findIndex(({ writes }) => writes === slot) + 1);
    const isInTheWay = later.some(({ reads }) => args.some((cells) => reads.includes(cells[index])));
    (isInTheWay || slot.place !== undefined ? tracer.copy(slot) : slot).place = placeOf(index);
  });
}

/**
 * The body of `routine(target, ...arguments, choice)`. The choice, 0 or 1, is widened and negated into a mask at once.
 * Each slot that is neither an argument nor a result gets a temporary of its own, so no step overwrites another's.
 */
export function emitFormula(kernels: Kernels, locals: Locals, temporary: () => Place, { shape, body }: Formula): Block {
  const stride = strideOf(kernels.layout.limbCount);
  const cells = locals.parameters.slice(0, -1);
  const placeIn = (base: Code, index: number): Place => ({ base, offset: index * stride });
  const args = shape.map((count, argument) =>
    Array.from({ length: count }, (_, index): Slot => ({ bounds: STORED, place: placeIn(cells[argument + 1], index) })),
  );

  const choice = locals.one();
  const tracer = new Tracer(kernels, locals, choice);
  const results = body(tracer, ...args.map((slots) => slots.map(sumOfOne))).map((sum) => tracer.result(sum));
  placeResults(tracer, results, args, (index) => placeIn(cells[0], index));

  const placeOf = (slot: Slot): Place => (slot.place ??= temporary());
  return [
    cellsToAddresses(stride, cells),
    set(choice, i64.negate(i64.from32(locals.parameters[cells.length]))),
    tracer.steps.map(({ writes, reads, emit }) => emit(placeOf(writes), reads.map(placeOf))),
  ];
}
