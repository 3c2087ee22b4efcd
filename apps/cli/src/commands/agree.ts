import { toHex } from '@anycurve/internal/bytes';
import { agreementFor } from '../keys/schemes.ts';
import { loadPrivateKey, loadPublicKey } from '../load/keys.ts';
import { blaming } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** `anycurve agree` */
export async function run(shell: Shell, options: { key: string; peer: string }): Promise<void> {
  const key = await loadPrivateKey(shell, options.key);
  const peer = await loadPublicKey(shell, options.peer);
  const agreement = await blaming(inputName(options.key), () => {
    const chosen = agreementFor(key);
    chosen.init(key);
    return chosen;
  });
  const secret = await blaming(inputName(options.peer), () => {
    agreement.doPhase(peer, true);
    return agreement.generateSecretAsync();
  });
  await shell.outputs.print(`${toHex(secret)}\n`);
}
