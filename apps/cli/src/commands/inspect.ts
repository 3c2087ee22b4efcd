import { printable } from '@anycurve/internal/text';
import type { Item, SkippedItem } from '@anycurve/x509';
import { arrangeChains, chainJson, type ChainNode, formatChain } from '../describe/chain.ts';
import { describeItem } from '../describe/item.ts';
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
}

/** `anycurve inspect FILE...` */
export async function run(shell: Shell, { json }: { json?: boolean }, sources: string[]): Promise<void> {
  const files: InspectedFile[] = [];
  for (const source of sources) files.push(await inspectFile(shell, source));
  await shell.outputs.printAll(json ? streamJson(toJson(files)) : separated(sectionsOf(files)));
  const errors = files.flatMap(({ error }) => error ?? []);
  for (const error of errors.slice(0, -1)) shell.note(`anycurve: ${error}`);
  if (errors.length > 0) throw new UsageError(errors.at(-1));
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
      items: file.items.map((item) => describeItem(item).json),
      unsupported: file.unsupported.map(describeUnsupported),
    })),
    chains: chainsOf(files).map(chainJson),
  };
}

function* sectionsOf(files: readonly InspectedFile[]): Generator<string, void> {
  for (const { file, items, unsupported, partial, error } of files) {
    if (error !== null && items.length === 0) continue;
    const caveat = partial ? ' (without the password, so any private keys are left out)' : '';
    const read = items.length > 0 || unsupported.length === 0 ? [summarize(items)] : [];
    const unread = unsupported.length > 0 ? [`not read: ${listUnsupported(unsupported)}`] : [];
    yield `${printable(`${file}: ${[...read, ...unread].join('; ')}`)}${caveat}\n`;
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
