import type { Item } from '@anycurve/x509';
import { arrangeChains, chainJson, type ChainNode, formatChain } from '../describe/chain.ts';
import { describeItem } from '../describe/item.ts';
import { ALL_TYPES, certificatesOf, loadItems, PUBLIC_TYPES, summarize, withAlias } from '../load/items.ts';
import { findUnsupported, listUnsupported, type Unsupported } from '../load/unsupported.ts';
import { causesOf, codeOf, explain, UsageError } from '../shell/errors.ts';
import { inputName, isTokenUri } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson, printable } from '../shell/text.ts';

interface InspectedFile {
  file: string;
  items: Item[];
  unsupported: Unsupported[];
  /** Whether private keys may have been passed over, for want of a password. */
  partial: boolean;
  error: string | null;
}

/** `anycurve inspect FILE...` */
export async function run(shell: Shell, { json }: { json?: boolean }, sources: string[]): Promise<void> {
  const files: InspectedFile[] = [];
  for (const source of sources) files.push(await inspectFile(shell, source));
  await shell.outputs.print(json ? formatJson(toJson(files)) : toText(files));
  const errors = files.flatMap(({ error }) => error ?? []);
  for (const error of errors.slice(0, -1)) shell.note(`anycurve: ${error}`);
  if (errors.length > 0) throw new UsageError(errors.at(-1));
}

/** One bad file does not hide the others. Weak keys are read, so that they can be shown as weak. */
async function inspectFile(shell: Shell, source: string): Promise<InspectedFile> {
  const found = { file: inputName(source), items: [], unsupported: [], partial: false, error: null };
  try {
    const items = await loadItems(shell, source, ALL_TYPES, true);
    const unsupported = await findUnsupported(shell, source, items);
    const isSecretChosen = shell.options.alias !== undefined && unsupported.some(({ type }) => type === 'secret');
    return { ...found, items: isSecretChosen ? [] : withAlias(shell, source, items), unsupported };
  } catch (error) {
    // A wrong PIN must not be tried again on the next URI.
    if (codeOf(error) === undefined || isTokenUri(source)) throw error;
    const isLocked = causesOf(error).some((cause) => codeOf(cause) === 'PASSWORD_REQUIRED');
    const items = isLocked ? await loadItems(shell, source, PUBLIC_TYPES, true).catch(() => []) : [];
    if (items.length === 0) return { ...found, error: explain(error) };
    return { ...found, items: withAlias(shell, source, items), partial: true };
  }
}

function chainsOf(files: readonly InspectedFile[]): ChainNode[] {
  return arrangeChains(files.flatMap(({ items }) => certificatesOf(items)));
}

function toJson(files: readonly InspectedFile[]): object {
  return {
    version: 1,
    files: files.map((file) => ({ ...file, items: file.items.map((item) => describeItem(item).json) })),
    chains: chainsOf(files).map(chainJson),
  };
}

function toText(files: readonly InspectedFile[]): string {
  const sections = files.flatMap(({ file, items, unsupported, partial, error }) => {
    const caveat = partial ? ' (without the password, so any private keys are left out)' : '';
    const read = items.length > 0 || unsupported.length === 0 ? [summarize(items)] : [];
    const unread = unsupported.length > 0 ? [`not read: ${listUnsupported(unsupported)}`] : [];
    const heading = `${printable(`${file}: ${[...read, ...unread].join('; ')}`)}${caveat}\n`;
    return error === null ? [heading, ...items.map((item) => describeItem(item).text)] : [];
  });
  const chains = chainsOf(files).filter(({ issued }) => issued.length > 0);
  return [...sections, ...chains.map((chain) => `Chain\n${formatChain(chain, '  ')}`)].join('\n');
}
