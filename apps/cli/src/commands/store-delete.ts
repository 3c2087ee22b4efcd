import type { Shell } from '../shell/shell.ts';
import { editStore } from '../stores/edit.ts';

/** `anycurve store delete STORE` */
export async function run(shell: Shell, { alias }: { alias: string }, path: string): Promise<void> {
  await editStore(shell, path, (store) => store.delete(alias));
}
