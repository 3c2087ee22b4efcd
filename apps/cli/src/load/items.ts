import {
  type Certificate,
  type Crl,
  type Item,
  type ItemType,
  readItemsAsync,
  type SkippedItem,
  X509_LIMITS,
} from '@anycurve/x509';
import { distinct, identityOf } from '../certificates/chains.ts';
import { explain, UsageError } from '../shell/errors.ts';
import { inputName, isTokenUri } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { count } from '../shell/text.ts';
import { type Contents, loadFromFile, refusalOf } from './file.ts';
import { loadFromToken } from './token.ts';
import { isChosen, isForeign, isInScope, listUnsupported } from './unsupported.ts';

/** Saying what else a file holds is not worth more work than this. */
const WORK_FOR_A_HINT = { maxIterations: 50_000, maxKeys: 100 };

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
export async function loadContents<Type extends ItemType>(
  shell: Shell,
  source: string,
  types: readonly Type[],
  allowWeak = shell.options.allowWeak,
): Promise<Contents<ItemOf<Type>>> {
  const { items, skipped } = isTokenUri(source)
    ? { items: await loadFromToken(shell, source, types), skipped: [] }
    : await loadFromFile(shell, source, { types, allowWeak });
  for (const { key } of ofType(items, 'privateKey')) shell.defer(() => key.destroy());
  return { items: items as ItemOf<Type>[], skipped };
}

/** Reads items to be used. What cannot be read is noted, or refused if the command might then use the wrong thing. */
export async function loadItems<Type extends ItemType>(
  shell: Shell,
  source: string,
  types: readonly Type[],
): Promise<ItemOf<Type>[]> {
  return usableItems(shell, source, types, await loadContents(shell, source, types));
}

/** Does the same for what has been read already. */
export function usableItems<Kind extends Item>(
  shell: Shell,
  source: string,
  types: readonly ItemType[],
  { items, skipped }: Contents<Kind>,
): Kind[] {
  // A chain may come in any order, so unless it begins with an end entity, any of its certificates may be the leaf.
  const [first] = ofType(items, 'certificate');
  const isLeafInDoubt = first !== undefined && !isStored(first) && first.certificate.isCa;
  const needed = skipped.find(
    (item) => isChosen(shell, item) || (isInScope(shell, item) && isNeeded(item, types, isLeafInDoubt)),
  );
  if (needed) throw refusalOf(shell, source, needed);
  noteSkipped(
    shell,
    source,
    skipped.filter((item) => isInScope(shell, item)),
  );
  return items;
}

/** Tells whether an item came from a key store. */
export function isStored({ format }: Item): boolean {
  return format === 'PKCS#12' || format === 'JKS';
}

/** A CRL always matters, and so does a leaf. So does any other item, unless no command could have used it. */
function isNeeded(item: SkippedItem, types: readonly ItemType[], isLeafInDoubt: boolean): boolean {
  const mayBeLeaf = item.isHead || isLeafInDoubt;
  if (item.type === 'bundle') return mayBeLeaf || types.includes('crl');
  if (item.type === 'certificate') return mayBeLeaf;
  return item.type === 'crl' || (!isForeign(item) && item.error.code !== 'UNSUPPORTED_ALGORITHM');
}

function noteSkipped(shell: Shell, source: string, skipped: readonly SkippedItem[]): void {
  for (const { error } of skipped.filter((item) => !isForeign(item))) {
    shell.noteOnce(`anycurve: ${inputName(source)}: passing over ${explain(error)}`);
  }
}

/** The error for a file that lacks what is wanted. It says what the file holds instead, where that is easy to see. */
export async function notFound(shell: Shell, source: string, noun: string, remedy = ''): Promise<UsageError> {
  const contents = isTokenUri(source) ? '' : await shell.inputs.read(source, X509_LIMITS.fileBytes);
  const skipped: SkippedItem[] = [];
  const options = {
    allowWeak: true,
    ...WORK_FOR_A_HINT,
    onSkip: (item: SkippedItem) => skipped.push(item),
  };
  // If the rest is encrypted, that is beside the point.
  const others = await readItemsAsync(contents, options).catch(() => []);
  const held = [
    ...(others.length > 0 ? [summarize(others)] : []),
    ...(skipped.length > 0 ? [listUnsupported(skipped)] : []),
  ];
  const instead = held.length > 0 ? `, only ${held.join(' and ')}` : '';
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

/** Reads the certificates of some files as a set, such as roots: any that cannot be read is noted and passed over. */
export async function loadCertificates(shell: Shell, sources: readonly string[]): Promise<Certificate[]> {
  const all: Certificate[][] = [];
  for (const source of sources) all.push(certificatesOf(await loadCertificateItems(shell, source)));
  return distinct(all.flat());
}

/** Does the same for one file, and keeps where each certificate came from. There is at least one. */
export async function loadCertificateItems(shell: Shell, source: string): Promise<ItemOf<'certificate'>[]> {
  const { items, skipped } = await loadContents(shell, source, ['certificate']);
  if (items.length === 0) throw await notFound(shell, source, ITEM_NOUNS.certificate);
  noteSkipped(shell, source, skipped);
  return items;
}

/** Reads files, each of which must hold at least one CRL. */
export async function loadCrls(shell: Shell, sources: readonly string[]): Promise<Crl[]> {
  return (await loadEach(shell, sources, 'crl')).map(({ crl }) => crl);
}

/**
 * A store gives a CA's certificate after each key under it, and perhaps as an entry of its own too. This keeps every
 * entry with its own certificate, and any other certificate once.
 */
export function withoutRepeats<Kind extends Item>(items: readonly Kind[]): Kind[] {
  const certificates = ofType(items, 'certificate').filter(isStored);
  const owners = new Set(new Map(certificates.toReversed().map((item) => [item.alias, item])).values());
  const seen = new Set(Array.from(owners, ({ certificate }) => identityOf(certificate)));
  const repeats = new Set<Item>();
  for (const item of certificates.filter((each) => !owners.has(each))) {
    if (seen.has(identityOf(item.certificate))) repeats.add(item);
    seen.add(identityOf(item.certificate));
  }
  return items.filter((item) => !repeats.has(item));
}

/** Keeps the entry that --alias names. Files without aliases are left whole, so that they can stand beside a store. */
export function withAlias<Kind extends Item>(
  shell: Shell,
  source: string,
  items: Kind[],
  skipped: readonly SkippedItem[] = [],
): Kind[] {
  const { alias } = shell.options;
  if (alias === undefined || items.every((item) => item.alias === undefined)) return items;
  const chosen = items.filter((item) => item.alias?.toLowerCase() === alias.toLowerCase());
  if (chosen.length > 0 || skipped.some((item) => isChosen(shell, item))) return chosen;
  throw new UsageError(`${inputName(source)}: no entry has the alias "${alias}"; there are ${listAliases(items)}`);
}

/** Lists the first few aliases, for a message. */
export function listAliases(items: readonly Item[]): string {
  const aliases = [...new Set(items.flatMap(({ alias }) => (alias === undefined ? [] : `"${alias}"`)))];
  return [...aliases.slice(0, 10), ...(aliases.length > 10 ? ['...'] : [])].join(', ');
}
