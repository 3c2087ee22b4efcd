import type { Certificate } from '@anycurve/x509';
import type { Shell } from '../shell/shell.ts';
import { loadCertificates } from './items.ts';

/** Reads the roots of --ca, or else gives those that Node trusts. */
export async function loadRoots(shell: Shell, sources: readonly string[] | undefined): Promise<Certificate[]> {
  if (sources) return loadCertificates(shell, sources);
  const { defaultRoots } = await import('@anycurve/x509/node');
  return [...defaultRoots()];
}
