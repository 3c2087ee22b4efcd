import { toPem } from '@anycurve/x509';
import { loadPublicKey } from '../load/keys.ts';
import type { Shell } from '../shell/shell.ts';

/** `anycurve pubkey KEY` */
export async function run(shell: Shell, { out }: { out?: string }, source: string): Promise<void> {
  await shell.outputs.write({ path: out, data: toPem(await loadPublicKey(shell, source)) });
}
