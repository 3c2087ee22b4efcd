import { requireBigInt } from './arguments.ts';
import type { Cell, Machine } from './calculator.ts';
import type { Choice } from './choice.ts';
import { bigIntToBytes, jacobiVartime, splitTwosVartime } from './integers.ts';
import { powerVartime } from './power.ts';

/** The rounds that share their first squarings. Near the square root of the most rounds that a field can have. */
const BLOCK = 32;

/** Sets the target to an element of order 2^twos, where modulus − 1 = odd · 2^twos. */
function loadRootOfUnity(machine: Machine, target: Cell, odd: bigint): void {
  let nonSquare = 2n;
  while (jacobiVartime(nonSquare, machine.modulus) !== -1) nonSquare++;
  machine.load(target, bigIntToBytes(nonSquare, machine.byteLength));
  powerVartime(machine, target, target, odd);
}

/** Multiplies a cell by `factor`, unless `skip` is set. `pair` is two cells of scratch. */
function multiplyUnless(machine: Machine, skip: Choice, cell: Cell, factor: Cell, pair: Cell): void {
  machine.routines.multiply(pair, cell, factor);
  machine.copy(pair + 1, cell, 1);
  machine.routines.lookup(cell, pair, 2, skip);
}

/**
 * Sets the target to a square root of the source, and returns whether there is one. Timing depends on the modulus alone.
 * This is Tonelli-Shanks with every round run in full (RFC 9380 §I.4); a prime that is 3 mod 4 has no rounds.
 * Round r tests error^(2^(r − 1)). A block of rounds keeps that power partly raised, so s rounds take about
 * s²/32 + 16s squarings and not s²/2.
 * Call it inside a job of `withScratch`.
 * @throws A `FieldError`: `INVALID_ARGUMENT` unless it is given a machine.
 * @example
 * ```ts
 * import { compileMachine, squareRoot } from '@anycurve/field/machine';
 *
 * const machine = compileMachine(103n, {});
 * machine.withScratch(() => {
 *   const cell = machine.allocate(1);
 *   machine.load(cell, Uint8Array.of(49));
 *   console.log(squareRoot(machine, cell, cell), machine.store(cell)[0]); // 1 7
 * });
 * ```
 */
export function squareRoot(machine: Machine, target: Cell, source: Cell): Choice {
  requireBigInt(machine?.modulus, "the machine's modulus");
  const { multiply, square, subtract } = machine.routines;
  const { odd, twos } = splitTwosVartime(machine.modulus - 1n);
  const [root, error, unity, raisedError, raisedUnity, test, one, pair] = [1, 1, 1, 1, 1, 1, 1, 2].map((count) =>
    machine.allocate(count),
  );

  // Throughout, root² = source · error. For a square, each round halves the bound on the order of the error.
  powerVartime(machine, test, source, odd >> 1n);
  multiply(root, test, source);
  multiply(error, test, root);
  machine.load(one, Uint8Array.of(1));
  if (twos > 1) loadRootOfUnity(machine, unity, odd);
  for (let round = twos - 1; round > 0; round--) {
    // The raised cells hold error and unity to the power 2^shared.
    const shared = (round - 1) & -BLOCK;
    if (round === twos - 1 || round % BLOCK === 0) {
      machine.copy(raisedError, error, 1);
      machine.copy(raisedUnity, unity, 1);
      for (let step = 0; step < shared; step++) {
        square(raisedError, raisedError);
        square(raisedUnity, raisedUnity);
      }
    }
    machine.copy(test, raisedError, 1);
    for (let step = shared + 1; step < round; step++) square(test, test);
    subtract(test, test, one);
    const isGood = machine.isZero(test);
    multiplyUnless(machine, isGood, root, unity, pair);
    square(unity, unity);
    multiplyUnless(machine, isGood, error, unity, pair);
    square(raisedUnity, raisedUnity);
    multiplyUnless(machine, isGood, raisedError, raisedUnity, pair);
  }

  square(test, root);
  subtract(test, test, source);
  machine.copy(target, root, 1);
  return machine.isZero(test);
}
