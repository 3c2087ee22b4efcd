import { generateKey, type NewKeyOptions } from '../keys/generate.ts';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

/** `anycurve keygen` */
export async function run(shell: Shell, options: NewKeyOptions & { out?: string }): Promise<void> {
  if (options.curve === undefined && options.rsa === undefined && options.mlDsa === undefined) {
    throw new UsageError('say what kind of key to make: --curve CURVE, such as P-256, --ml-dsa SET, or --rsa BITS');
  }
  await shell.outputs.check(options.out);
  const { outputs } = await generateKey(shell, options, options.out);
  await shell.outputs.write(...outputs);
}
