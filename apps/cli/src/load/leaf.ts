import type { Certificate } from '@anycurve/x509';
import { leavesOf } from '../certificates/chains.ts';
import { UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { certificatesOf, isStored, type ItemOf, listAliases, loadEach, withAlias } from './items.ts';

/** Reads the certificates of a file, or of the entry that --alias names. There is at least one. */
export async function loadChain(shell: Shell, source: string): Promise<Certificate[]> {
  return certificatesOf(await loadChainItems(shell, source));
}

/** Does the same, and keeps where each certificate came from. */
export async function loadChainItems(shell: Shell, source: string): Promise<ItemOf<'certificate'>[]> {
  return withAlias(shell, source, await loadEach(shell, [source], 'certificate'));
}

/** Reads the one certificate that a file stands for. */
export async function loadLeaf(shell: Shell, source: string): Promise<Certificate> {
  const items = await loadChainItems(shell, source);
  const choice = choiceAmong(items);
  if (choice) throw new UsageError(`${inputName(source)}: it holds several certificates: ${choice}`);
  return chooseLeaf(source, certificatesOf(items));
}

/** The order of a store means nothing. So if it has several end entities, this says how to choose one. */
export function choiceAmong(items: readonly ItemOf<'certificate'>[]): string | undefined {
  const endEntities = new Set(leavesOf(certificatesOf(items)).filter(({ isCa }) => !isCa));
  if (endEntities.size <= 1 || !items.some(isStored)) return undefined;
  return `choose one of ${listAliases(items.filter(({ certificate }) => endEntities.has(certificate)))} with --alias`;
}

/** A chain may be in any order. If it begins with an end entity, that is the one meant, as in OpenSSL. */
export function chooseLeaf(source: string, certificates: readonly Certificate[]): Certificate {
  const leaves = leavesOf(certificates);
  const endEntities = leaves.filter(({ isCa }) => !isCa);
  const candidates = endEntities.length > 0 ? endEntities : leaves;
  if (candidates.length === 1 || endEntities[0]?.equals(certificates[0])) return candidates[0];
  throw new UsageError(
    `${inputName(source)}: it holds ${candidates.length} unrelated certificates: verify one at a time`,
  );
}
