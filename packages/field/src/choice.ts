import { differenceOf } from '@anycurve/internal/bytes';
import { requireArgument, requireBytes } from './arguments.ts';

/** A secret truth value, 1 or 0. Compute with it; to branch on it, first {@link declassify} it. */
export type Choice = (0 | 1) & {
  /** A mark for the compiler and the reader. It is never set. */
  readonly secret?: true;
};

/**
 * Marks the place where a secret truth value becomes public.
 * {@link equalBytes} has an example.
 * @throws Nothing.
 */
export function declassify(choice: Choice): boolean {
  return choice === 1;
}

/** Whether a 32-bit integer is zero, without a branch. Unary minus would make a float of 0, on a slower path. */
export function isZeroWord(word: number): Choice {
  return (((word | (~word + 1)) >>> 31) ^ 1) as Choice;
}

/**
 * Whether two byte strings are the same. Timing depends on their lengths alone.
 * @throws A `FieldError`: `INVALID_ARGUMENT` unless both are a `Uint8Array`. Different lengths give 0.
 * @example
 * ```ts
 * import { declassify, equalBytes } from '@anycurve/field';
 *
 * const [expectedTag, givenTag] = [Uint8Array.of(1, 2, 3), Uint8Array.of(1, 2, 4)];
 * console.log(declassify(equalBytes(expectedTag, givenTag))); // false
 * ```
 */
export function equalBytes(left: Uint8Array, right: Uint8Array): Choice {
  requireBytes(left, 'each operand');
  requireBytes(right, 'each operand');
  return isZeroWord(differenceOf(left, right));
}

/**
 * Whether one big-endian number is below another of the same length. Timing depends on that length alone.
 * @throws A `FieldError`: `INVALID_ARGUMENT` unless both are a `Uint8Array` of the same length.
 * @example
 * ```ts
 * import { declassify, lessThanBytes } from '@anycurve/field';
 *
 * const [secret, limit] = [Uint8Array.of(0, 255), Uint8Array.of(1, 0)];
 * console.log(declassify(lessThanBytes(secret, limit))); // true
 * ```
 */
export function lessThanBytes(left: Uint8Array, right: Uint8Array): Choice {
  requireBytes(left, 'each operand');
  requireBytes(right, 'each operand');
  requireArgument(left.length === right.length, 'the two numbers must have the same length');
  let borrow = 0;
  for (let index = left.length - 1; index >= 0; index--) borrow = (left[index] - right[index] - borrow) >>> 31;
  return borrow as Choice;
}
