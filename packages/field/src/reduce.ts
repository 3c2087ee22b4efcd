import { requireBytes } from './arguments.ts';
import type { Calculator, Cell } from './calculator.ts';

/**
 * Reads a big-endian number of any length, by Horner's rule. Timing depends on the length alone.
 * Call it inside a job of `withScratch`.
 * @throws A `FieldError`: `INVALID_ARGUMENT` unless the number is a `Uint8Array`.
 * @example
 * ```ts
 * import { compileMachine, loadReduced } from '@anycurve/field/machine';
 *
 * const machine = compileMachine(101n, {});
 * machine.withScratch(() => {
 *   const cell = machine.allocate(1);
 *   loadReduced(machine, cell, Uint8Array.of(1, 0, 0));
 *   console.log(machine.store(cell)[0]); // 88
 * });
 * ```
 */
export function loadReduced(calculator: Calculator, target: Cell, bytes: Uint8Array): void {
  requireBytes(bytes, 'the number');
  const { byteLength, routines } = calculator;
  if (bytes.length <= byteLength) {
    calculator.load(target, bytes);
    return;
  }
  const [base, digit] = [calculator.allocate(1), calculator.allocate(1)];
  // The base, 256^byteLength, has one bit too many to be loaded. So its half is loaded, and doubled.
  const chunk = new Uint8Array(byteLength);
  chunk[0] = 0x80;
  calculator.load(base, chunk);
  routines.add(base, base, base);

  const padding = (byteLength - (bytes.length % byteLength)) % byteLength;
  for (let start = -padding; start < bytes.length; start += byteLength) {
    for (let index = 0; index < byteLength; index++) chunk[index] = start + index < 0 ? 0 : bytes[start + index];
    calculator.load(start > 0 ? digit : target, chunk);
    if (start > 0) {
      routines.multiply(target, target, base);
      routines.add(target, target, digit);
    }
  }
  chunk.fill(0);
}
