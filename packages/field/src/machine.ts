/**
 * The level below `PrimeField`, for code that needs all the speed: whole formulas compiled into routines that work on
 * numbered cells. Nothing here checks a cell number.
 * @module
 */
export { isBytes, isOptions } from '@anycurve/internal/arguments';
export { BoundedCache } from '@anycurve/internal/cache';
export { resolveBackend } from './backend.ts';
export type { BasicName, Calculator, Cell, Machine, Routine, Saved, Table } from './calculator.ts';
export { compileMachine, MAX_FIELD_BITS } from './api/compile.ts';
export { type Arithmetic, formula, type Formula, type Lookup, type Program } from './formula.ts';
export { byteLength, mod, modPowerVartime } from './integers.ts';
export { loadReduced } from './reduce.ts';
export { squareRoot } from './square-root.ts';

/** @internal These are for `@anycurve/curves`, and promise nothing. */
export { jacobiVartime, splitTwosVartime } from './integers.ts';
