/**
 * Objects of options, checked against a rule for each.
 * @module
 */
import { isBytes, isDate, isOptions, type Refuse } from './arguments.ts';

/** What the value of an option must be: in words, and as a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];

/** A rule for each option. The compiler holds it to the interface that it checks. */
export type Rules<Options> = { readonly [Key in keyof Options]-?: Rule };

const CHECKED_LATER: Rule = ['', () => true];

/** The rules that several kinds of options share. `checkedLater` is for a value whose user refuses a bad one. */
export const is = {
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  string: ['a string', (value) => typeof value === 'string'],
  function: ['a function', (value) => typeof value === 'function'],
  number: ['a number', (value) => typeof value === 'number'],
  bigint: ['a bigint', (value) => typeof value === 'bigint'],
  bytes: ['a Uint8Array', isBytes],
  array: ['an array', Array.isArray],
  iterable: ['an array or another collection', isIterable],
  object: ['an object', isRecord],
  date: ['a valid Date', (value) => isDate(value) && !Number.isNaN(value.getTime())],
  checkedLater: CHECKED_LATER,
} as const satisfies Record<string, Rule>;

/** A package's `checkOptions`. `what` names the call, for the message. */
export type OptionsCheck = <Options extends object>(what: string, options: Options, rules: Rules<Options>) => void;

/**
 * Makes a package's `checkOptions`, which refuses an option that is unknown or of the wrong type; `undefined` stands for
 * one that is left out. In plain JavaScript a slip such as `hostName` would otherwise turn a check off in silence.
 */
export function optionsCheck(refuse: Refuse): OptionsCheck {
  return (what, options, rules) => {
    if (!isRecord(options)) throw refuse(`${what}: the options must be an object`);
    for (const name of Object.keys(options) as (keyof typeof options & string)[]) {
      if (options[name] === undefined) continue;
      if (!Object.hasOwn(rules, name)) {
        throw refuse(`${what} has no option ${JSON.stringify(name)}, but only ${Object.keys(rules).join(', ')}`);
      }
      const { 0: expected, 1: test } = rules[name];
      if (!test(options[name])) throw refuse(`${what}: ${name} must be ${expected}`);
    }
  };
}

/** Rules that take these names with any value, for options whose values are checked where they are used. */
export function namesOnly(names: readonly string[]): Record<string, Rule> {
  return Object.fromEntries(names.map((name) => [name, CHECKED_LATER]));
}

function isIterable(value: unknown): boolean {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

function isRecord(value: unknown): boolean {
  return isOptions(value) && !(Symbol.iterator in (value as object));
}
