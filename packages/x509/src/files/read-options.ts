import { PASSWORD_RULES, type PasswordOptions } from '../encryption/passwords.ts';
import type { SkipOptions } from '../formats/skipped.ts';
import type { KeyLimitOptions } from '../keys/budget.ts';
import type { KeyOptions } from '../keys/decode.ts';
import { AT_LEAST_ONE, checkOptions, is, type Rules } from '../options.ts';
import { type ItemType, TYPE_OF } from './items.ts';

/** How to read a file. */
export interface ReadOptions extends PasswordOptions, KeyOptions, KeyLimitOptions, SkipOptions {
  /** The password of a key in a store, where the store's own does not open it. A function is given the alias. */
  keyPassword?: string | ((alias: string) => string | undefined);
  /** The kinds of item that are wanted. Others are not decoded, so no password is asked for an unwanted key. */
  types?: readonly ItemType[];
}

/** How to read a file when the password takes time to get. */
export interface AsyncReadOptions extends Omit<ReadOptions, 'password'> {
  /** The password, or a function that gives it. The function is called at most once, and only if it is needed. */
  password?: string | (() => Promise<string | undefined> | string | undefined);
}

const RULES: Rules<ReadOptions> = {
  ...PASSWORD_RULES,
  allowWeak: is.boolean,
  keyPassword: PASSWORD_RULES.password,
  maxKeys: AT_LEAST_ONE,
  onSkip: is.function,
  types: [
    'an array of kinds of item',
    (value) => Array.isArray(value) && value.every((type) => Object.values(TYPE_OF).includes(type)),
  ],
};

/** Refuses an option that no reader has. */
export function checkReadOptions(options: AsyncReadOptions): void {
  checkOptions('reading a file', options, RULES);
}
