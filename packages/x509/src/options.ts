import { type OptionsCheck, optionsCheck, type Rule } from '@anycurve/internal/options';
import { invalidArgument } from './errors.ts';

export { is, type Rule, type Rules } from '@anycurve/internal/options';

/** Refuses an option that is unknown or of the wrong type. */
export const checkOptions: OptionsCheck = /* @__PURE__ */ optionsCheck(invalidArgument);

/** The rule for an amount, such as one of seconds. */
export const NOT_NEGATIVE: Rule = ['a number that is not negative', (value) => typeof value === 'number' && value >= 0];

/** The rule for a limit, such as `maxKeys`. */
export const AT_LEAST_ONE: Rule = ['a positive number', (value) => typeof value === 'number' && value >= 1];

/** The rule for one of a few words. */
export function oneOf(choices: readonly string[]): Rule {
  return [`one of ${choices.join(', ')}`, (value) => choices.includes(value as string)];
}

/** The rule for an instance of a class, whose constructor may be private. */
export function instanceOf(kind: { prototype: object }, expected: string): Rule {
  return [expected, (value) => Object.prototype.isPrototypeOf.call(kind.prototype, value as object)];
}
