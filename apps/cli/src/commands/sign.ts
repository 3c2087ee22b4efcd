import { feedMessage, schemeFor, type SchemeOptions } from '../keys/schemes.ts';
import { loadPrivateKey } from '../load/keys.ts';
import { blaming } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** `anycurve sign FILE` */
export async function run(
  shell: Shell,
  options: SchemeOptions & { key: string; out: string },
  path: string,
): Promise<void> {
  await shell.outputs.check(options.out);
  const key = await loadPrivateKey(shell, options.key);
  const signer = schemeFor(key, options);
  await blaming(inputName(options.key), () => signer.initSign(key));
  await feedMessage(shell, path, key, [signer]);
  const data = await blaming(inputName(options.key), () => signer.signAsync());
  await shell.outputs.write({ path: options.out, data });
}
