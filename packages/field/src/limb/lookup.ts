import { type Block, i32, type Locals, set, v128 } from '@anycurve/internal/wasm';
import { cellsToAddresses } from './routine.ts';

/** The bytes of a SIMD vector. */
const VECTOR = 16;

/**
 * The body of `lookup(target, table, entries, index)`. It reads every entry, and masks out all but one: `found` starts
 * at zero, and the mask is all ones in the one turn in which `entry` equals the index. The index goes straight into a
 * vector, so it reaches no address and no condition. The target is written last, and may be part of the table.
 */
export function emitLookup(stride: number, entryCells: number, locals: Locals): Block {
  const [target, table, entries, index] = locals.parameters;
  const size = stride * entryCells;
  // The last vector overlaps the one before it, rather than reach into the next entry.
  const offsets = Array.from({ length: Math.ceil(size / VECTOR) }, (_, part) => Math.min(part * VECTOR, size - VECTOR));
  const found = locals.many(offsets.length, v128.type);
  const [wanted, mask] = locals.many(2, v128.type);
  const entry = locals.one(i32.type);
  return [
    cellsToAddresses(stride, [target, table]),
    set(wanted, v128.splat32(index)),
    locals.repeat(entries, [
      set(mask, v128.equals32(v128.splat32(entry), wanted)),
      found.map((part, at) => set(part, v128.or(part, v128.and(v128.load(table, offsets[at]), mask)))),
      set(table, i32.add(table, i32.constant(size))),
      set(entry, i32.add(entry, i32.constant(1))),
    ]),
    found.map((part, at) => v128.store(target, offsets[at], part)),
  ];
}
