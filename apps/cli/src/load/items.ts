import {
  type Certificate,
  type Item,
  type ItemType,
  PasswordError,
  readItems,
  readItemsAsync,
  type ReadOptions,
  X509_LIMITS,
} from '@anycurve/x509';
import { blaming, codeOf, UsageError } from '../shell/errors.ts';
import { inputName, isTokenUri } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { count } from '../shell/text.ts';
import { loadFromToken } from './token.ts';

/** The items of the given kinds. */
export type ItemOf<Type extends ItemType> = Extract<Item, { type: Type }>;

/** What each kind of item is called. */
export const ITEM_NOUNS: Readonly<Record<ItemType, string>> = {
  privateKey: 'private key',
  publicKey: 'public key',
  certificate: 'certificate',
  request: 'request',
  crl: 'CRL',
  parameters: 'curve',
};

/** Every kind of item. */
export const ALL_TYPES = Object.keys(ITEM_NOUNS) as ItemType[];
/** The kinds that are seldom behind a password. */
export const PUBLIC_TYPES = ALL_TYPES.filter((type) => type !== 'privateKey');

/** Keeps the items of one kind. */
export function ofType<Type extends ItemType>(items: readonly Item[], type: Type): ItemOf<Type>[] {
  return items.filter((item): item is ItemOf<Type> => item.type === type);
}

/** The certificates among some items. */
export function certificatesOf(items: readonly Item[]): Certificate[] {
  return ofType(items, 'certificate').map(({ certificate }) => certificate);
}

/** Says what there is, such as "1 private key, 2 certificates". */
export function summarize(items: readonly { type: ItemType }[]): string {
  const amounts = ALL_TYPES.map((type) => [items.filter((item) => item.type === type).length, type] as const);
  const parts = amounts.filter(([amount]) => amount > 0).map(([amount, type]) => count(amount, ITEM_NOUNS[type]));
  return parts.join(', ') || 'nothing';
}

/** Reads the items of some kinds from a file in any format. A password is asked for only if they need one. */
export async function loadItems<Type extends ItemType>(
  shell: Shell,
  source: string,
  types: readonly Type[],
  allowWeak = shell.options.allowWeak,
): Promise<ItemOf<Type>[]> {
  const items = isTokenUri(source)
    ? await loadFromToken(shell, source, types)
    : await loadFromFile(shell, source, { types, allowWeak });
  for (const { key } of ofType(items, 'privateKey')) shell.defer(() => key.destroy());
  return items as ItemOf<Type>[];
}

async function loadFromFile(shell: Shell, path: string, options: ReadOptions): Promise<Item[]> {
  const keyPassword = await shell.passwords.read('--key-password', shell.options.keyPassword);
  return openFile(shell, path, (contents, password) => readItems(contents, { ...options, keyPassword, password }));
}

/** Parses a file. Its password is used only where one is needed, since --password may be meant for another file. */
export async function openFile<Result>(
  shell: Shell,
  path: string,
  parse: (contents: Uint8Array, password: () => string | undefined) => Result,
): Promise<Result> {
  const contents = await shell.inputs.read(path, X509_LIMITS.fileBytes);
  const given = await shell.passwords.read('--password', shell.options.password);
  return blaming(inputName(path), async () => {
    try {
      return parse(contents, () => given);
    } catch (error) {
      if (codeOf(error) !== 'PASSWORD_REQUIRED') throw error;
      const typed = await shell.passwords.ask(`Password for ${inputName(path)}`);
      if (typed) return parse(contents, () => typed);
      throw new PasswordError('PASSWORD_REQUIRED', 'it is encrypted: give its password with --password SOURCE');
    }
  });
}

/** The error for a file that lacks what is wanted. It says what the file holds instead, where that is easy to see. */
export async function notFound(shell: Shell, source: string, noun: string, remedy = ''): Promise<UsageError> {
  // If the rest is encrypted or damaged, that is beside the point.
  const contents = isTokenUri(source) ? '' : await shell.inputs.read(source, X509_LIMITS.fileBytes);
  const others = await readItemsAsync(contents, { allowWeak: true }).catch(() => []);
  const instead = others.length > 0 ? `, only ${summarize(others)}` : '';
  return new UsageError(`${inputName(source)}: it holds no ${noun}${instead}${remedy}`);
}

/** Reads files, each of which must hold at least one item of a kind. */
export async function loadEach<Type extends ItemType>(
  shell: Shell,
  sources: readonly string[],
  type: Type,
): Promise<ItemOf<Type>[]> {
  const all: ItemOf<Type>[][] = [];
  for (const source of sources) {
    const items = await loadItems(shell, source, [type]);
    if (items.length === 0) throw await notFound(shell, source, ITEM_NOUNS[type]);
    all.push(items);
  }
  return all.flat();
}

/** Reads every certificate of some files. */
export async function loadCertificates(shell: Shell, sources: readonly string[]): Promise<Certificate[]> {
  return certificatesOf(await loadEach(shell, sources, 'certificate'));
}

/** Keeps the entry that --alias names. Files without aliases are left whole, so that they can stand beside a store. */
export function withAlias<Kind extends Item>(shell: Shell, source: string, items: Kind[]): Kind[] {
  const { alias } = shell.options;
  if (alias === undefined || items.every((item) => item.alias === undefined)) return items;
  const chosen = items.filter((item) => item.alias?.toLowerCase() === alias.toLowerCase());
  if (chosen.length > 0) return chosen;
  throw new UsageError(`${inputName(source)}: no entry has the alias "${alias}"; there are ${listAliases(items)}`);
}

/** Lists the first few aliases, for a message. */
export function listAliases(items: readonly Item[]): string {
  const aliases = [...new Set(items.flatMap(({ alias }) => (alias === undefined ? [] : `"${alias}"`)))];
  return [...aliases.slice(0, 10), ...(aliases.length > 10 ? ['...'] : [])].join(', ');
}
