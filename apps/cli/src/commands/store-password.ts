import type { Shell } from '../shell/shell.ts';
import { editStore } from '../stores/edit.ts';
import { warnOfPassword } from '../stores/password.ts';

/** `anycurve store password STORE` */
export async function run(shell: Shell, { outPassword }: { outPassword?: string }, path: string): Promise<void> {
  await editStore(shell, path, async (store) => {
    const password = await shell.passwords.choose(outPassword);
    const edited = store.changePassword(password);
    warnOfPassword(shell, store.format, password);
    return edited;
  });
}
