import { PASSWORD_RULES, type PasswordOptions } from '../encryption/passwords.ts';
import { attempt, PasswordError } from '../errors.ts';
import { type KeyLimitOptions, MAX_KEYS_RULE } from '../key-budget.ts';
import type { KeyOptions } from '../keys.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import type { FileContents } from './blocks.ts';
import { TYPE_OF, withFile } from './item-reader.ts';
import type { Item, ItemType } from './items.ts';
import { isForeign, isIndispensable, reportSkipped, type SkippedItem, type SkipOptions } from './skipped.ts';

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
  maxKeys: MAX_KEYS_RULE,
  onSkip: is.function,
  types: [
    'an array of kinds of item',
    (value) => Array.isArray(value) && value.every((type) => Object.values(TYPE_OF).includes(type)),
  ],
};

/**
 * Reads everything in a file, in order. The format is recognised by content: PEM however it was saved or pasted,
 * DER, bare base64, JWK, PKCS#7, an ICAO master list, PKCS#12 or JKS. Of a store, the keys come first.
 * An item that cannot be read does not cost the others: see `onSkip`.
 */
export function readItems(contents: FileContents, options: ReadOptions = {}): Item[] {
  checkReadOptions(options);
  const { items, skipped } = withFile(contents, options, (read) => read(options.types));
  const wantsCrls = options.types?.includes('crl') ?? true;
  report(skipped, options, (item) => isIndispensable(item, wantsCrls));
  return items;
}

/** Does what `readItems` does, with a password function that may be asynchronous, such as a prompt. */
export async function readItemsAsync(contents: FileContents, options: AsyncReadOptions = {}): Promise<Item[]> {
  checkReadOptions(options);
  const { password } = options;
  if (typeof password !== 'function') return readItems(contents, { ...options, password });
  const needed = new PasswordError('PASSWORD_REQUIRED', 'the file needs a password');
  const interrupt = (): never => {
    throw needed;
  };
  const items = attempt(() => readItems(contents, { ...options, password: interrupt }));
  if (items === needed) return readItems(contents, { ...options, password: await password() });
  if (items instanceof Error) throw items;
  return items;
}

/** Refuses an option that no reader has. */
export function checkReadOptions(options: AsyncReadOptions): void {
  checkOptions('reading a file', options, RULES);
}

/** Reports what was passed over. A caller who asks for some kinds of item is not warned of unknown kinds. */
export function report(
  skipped: readonly SkippedItem[],
  options: ReadOptions,
  mustRefuse?: (item: SkippedItem) => boolean,
): void {
  const isChoosy = options.types !== undefined && !options.onSkip;
  reportSkipped(isChoosy ? skipped.filter((item) => !isForeign(item)) : skipped, options, mustRefuse);
}
