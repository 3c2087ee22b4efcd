/**
 * Limits on the sizes and counts that a stranger's input controls.
 * @module
 */
import type { Refuse } from './arguments.ts';
import { grouped } from './text.ts';

/** A package's `checkLimit`. `what` names the amount, as in "the number of signers". */
export type LimitCheck = (what: string, amount: number, limit: number) => void;

/** Makes a package's `checkLimit`, which refuses a size or a count above its limit. */
export function limitCheck(refuse: Refuse): LimitCheck {
  return (what, amount, limit) => {
    if (amount > limit) throw refuse(`${what} is over the limit of ${grouped(limit)}`);
  };
}
