import type { Certificate } from '@anycurve/x509';
import { leavesOf } from '../certificates/chains.ts';
import { UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { certificatesOf, loadEach, withAlias } from './items.ts';

/** Reads the certificates of a file, or of the entry that --alias names. There is at least one. */
export async function loadChain(shell: Shell, source: string): Promise<Certificate[]> {
  return certificatesOf(withAlias(shell, source, await loadEach(shell, [source], 'certificate')));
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
