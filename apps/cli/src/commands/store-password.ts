import { editStore } from '../load/store.ts';
import type { Shell } from '../shell/shell.ts';

/** `anycurve store password STORE` */
export async function run(shell: Shell, { outPassword }: { outPassword?: string }, path: string): Promise<void> {
  await editStore(shell, path, async (store) => store.changePassword(await shell.passwords.choose(outPassword)));
}
