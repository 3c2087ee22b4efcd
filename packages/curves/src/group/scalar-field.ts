import { type Backend, bigIntToBytes, bitLength, type Choice } from '@anycurve/field';
import { type Cell, compileMachine, loadReduced, type Machine } from '@anycurve/field/machine';
import { copyOf } from '../inputs/bytes.ts';

/** Arithmetic modulo the order n, on big-endian bytes. Operands may have any length; results have that of n. */
export class ScalarField {
  readonly order: bigint;
  readonly bits: number;
  readonly orderBytes: Uint8Array;
  readonly #backend: Backend;
  #compiled?: Machine;

  constructor(order: bigint, backend: Backend) {
    this.order = order;
    this.bits = bitLength(order);
    this.orderBytes = bigIntToBytes(order, (this.bits + 7) >> 3);
    this.#backend = backend;
  }

  /** Compiled when it is first needed. ECDH never needs it, and so never pays for it. */
  get machine(): Machine {
    return (this.#compiled ??= compileMachine(this.order, {}, { backend: this.#backend }));
  }

  /** Whether a number as long as n is in [1, n − 1]. */
  isInRange(scalar: Uint8Array): Choice {
    // One subtraction borrows if the scalar is above 0, and the other if it is below n.
    let [aboveZero, belowOrder] = [0, 0];
    for (let index = scalar.length - 1; index >= 0; index--) {
      aboveZero = (0 - scalar[index] - aboveZero) >>> 31;
      belowOrder = (scalar[index] - this.orderBytes[index] - belowOrder) >>> 31;
    }
    return (aboveZero & belowOrder) as Choice;
  }

  /** The number in as many leading bits as n has (FIPS 186-5 §6.4.1; bits2int of RFC 6979 §2.3.2). It may exceed n. */
  leadingBits(bytes: Uint8Array): Uint8Array {
    const number = copyOf(bytes, 0, Math.min(bytes.length, this.orderBytes.length));
    const excess = Math.max(0, 8 * number.length - this.bits);
    for (let index = number.length - 1; index >= 0; index--) {
      number[index] = (((index > 0 ? number[index - 1] : 0) << 8) | number[index]) >> excess;
    }
    return number;
  }

  reduce(a: Uint8Array): Uint8Array {
    return this.compute([a], (machine, x) => machine.store(x));
  }

  /** Returns a · b + c. */
  multiplyAdd(a: Uint8Array, b: Uint8Array, c: Uint8Array): Uint8Array<ArrayBuffer> {
    return this.compute([a, b, c], (machine, x) => {
      machine.routines.multiply(x, x, x + 1);
      machine.routines.add(x, x, x + 2);
      return machine.store(x);
    });
  }

  /** Runs a job on a row of cells that hold the operands. */
  compute<Result>(operands: Uint8Array[], job: (machine: Machine, first: Cell) => Result): Result {
    const { machine } = this;
    return machine.withScratch(() => {
      const first = machine.allocate(operands.length);
      operands.forEach((operand, index) => loadReduced(machine, first + index, operand));
      return job(machine, first);
    });
  }
}
