import { printable } from '@anycurve/internal/text';
import type { Item, SkippedItem } from '@anycurve/x509';
import { arrangeChains, chainJson, type ChainNode, formatChain } from '../describe/chain.ts';
import { describeItem } from '../describe/item.ts';
import { formatFields } from '../describe/layout.ts';
import type { Document } from '../documents/document.ts';
import { type Contents, refusalOf } from '../load/file.ts';
import {
  ALL_TYPES,
  certificatesOf,
  loadContents,
  PUBLIC_TYPES,
  summarize,
  withAlias,
  withoutRepeats,
} from '../load/items.ts';
import { describeUnsupported, isInScope, isLocked, listUnsupported } from '../load/unsupported.ts';
import { causesOf, codeOf, explain, UsageError } from '../shell/errors.ts';
import { inputName, isTokenUri } from '../shell/inputs.ts';
import { streamJson } from '../shell/json-stream.ts';
import type { Shell } from '../shell/shell.ts';

interface InspectedFile {
  file: string;
  items: Item[];
  unsupported: SkippedItem[];
  /** Whether private keys may have been passed over, for want of a password. */
  partial: boolean;
  error: string | null;
  /** What the file is, if it is more than its items. */
  document?: Document;
}

/** `anycurve inspect FILE...` */
export async function run(shell: Shell, { json }: { json?: boolean }, sources: string[]): Promise<void> {
  const files: InspectedFile[] = [];
  for (const source of sources) files.push(await inspectAny(shell, source));
  await shell.outputs.printAll(json ? streamJson(toJson(files)) : separated(sectionsOf(files)));
  const errors = files.flatMap(({ error }) => error ?? []);
  for (const error of errors.slice(0, -1)) shell.note(`anycurve: ${error}`);
  if (errors.length > 0) throw new UsageError(errors.at(-1));
}

/** The code for messages, time stamps, OCSP and JARs is loaded only for a file that may be one of those. */
async function inspectAny(shell: Shell, source: string): Promise<InspectedFile> {
  const file = await inspectFile(shell, source);
  const { items, unsupported, error } = file;
  const mayBeDocument =
    error !== null || unsupported.length > 0 || items.length === 0 || items.some(({ format }) => format === 'PKCS#7');
  if (!mayBeDocument || isTokenUri(source) || !(await isAtHand(shell, source))) return file;
  const { itemsIn, loadDocument } = await import('./inspect-document.ts');
  try {
    const document = await loadDocument(shell, source);
    if (!document) return file;
    // A bundle that could not be read is the document itself.
    const others = unsupported.filter(({ type }) => type !== 'bundle');
    return { ...file, document, items: items.length > 0 ? items : itemsIn(document), unsupported: others, error: null };
  } catch (cause) {
    if (codeOf(cause) === undefined) throw cause;
    return items.length > 0 ? file : { ...file, error: explain(cause) };
  }
}

/** A pipe whose reading has failed cannot be read again. */
async function isAtHand({ inputs }: Shell, source: string): Promise<boolean> {
  return inputs.hasRead(source) || (await inputs.measure(source)) !== undefined;
}

/** One bad file does not hide the others. Weak keys are read, so that they can be shown as weak. */
async function inspectFile(shell: Shell, source: string): Promise<InspectedFile> {
  try {
    return describeContents(shell, source, await loadContents(shell, source, ALL_TYPES, true));
  } catch (error) {
    // A wrong PIN must not be tried again on the next URI.
    if (codeOf(error) === undefined || isTokenUri(source)) throw error;
    const needsPassword = causesOf(error).some((cause) => codeOf(cause) === 'PASSWORD_REQUIRED');
    const open = needsPassword ? await loadContents(shell, source, PUBLIC_TYPES, true).catch(() => {}) : undefined;
    if (open?.items.length) return { ...describeContents(shell, source, open), partial: true };
    return { file: inputName(source), items: [], unsupported: [], partial: false, error: explain(error) };
  }
}

/** A key with a password of its own is an error, since the user can mend that. The rest is shown all the same. */
function describeContents(shell: Shell, source: string, { items, skipped }: Contents): InspectedFile {
  const unsupported = skipped.filter((item) => isInScope(shell, item));
  const locked = unsupported.find(isLocked);
  return {
    file: inputName(source),
    items: withoutRepeats(withAlias(shell, source, items, skipped)),
    unsupported,
    partial: false,
    error: locked ? refusalOf(shell, source, locked).message : null,
  };
}

function chainsOf(files: readonly InspectedFile[]): ChainNode[] {
  return arrangeChains(files.flatMap(({ items }) => certificatesOf(items)));
}

function toJson(files: readonly InspectedFile[]): object {
  return {
    version: 1,
    files: files.map((file) => ({
      ...file,
      document: file.document?.json,
      items: file.items.map((item) => describeItem(item).json),
      unsupported: file.unsupported.map(describeUnsupported),
    })),
    chains: chainsOf(files).map(chainJson),
  };
}

function* sectionsOf(files: readonly InspectedFile[]): Generator<string, void> {
  for (const { file, items, unsupported, partial, error, document } of files) {
    if (error !== null && items.length === 0) continue;
    const caveat = partial ? ' (without the password, so any private keys are left out)' : '';
    const held = items.length > 0 || (unsupported.length === 0 && !document) ? [summarize(items)] : [];
    const read = document ? [[document.noun, ...held].join(', with ')] : held;
    const unread = unsupported.length > 0 ? [`not read: ${listUnsupported(unsupported)}`] : [];
    yield `${printable(`${file}: ${[...read, ...unread].join('; ')}`)}${caveat}\n`;
    if (document) yield `${document.summary}\n`;
    for (const { title, fields } of document?.sections ?? []) yield `${title}\n${formatFields(fields, '  ')}`;
    for (const item of items) yield describeItem(item).text;
  }
  for (const chain of chainsOf(files)) if (chain.issued.length > 0) yield `Chain\n${formatChain(chain, '  ')}`;
}

/** Puts an empty line between sections. */
function* separated(sections: Iterable<string>): Generator<string, void> {
  let gap = '';
  for (const section of sections) {
    yield gap + section;
    gap = '\n';
  }
}
