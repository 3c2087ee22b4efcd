import type { Shell } from '../shell/shell.ts';
import { editStore } from '../stores/edit.ts';

/** `anycurve store rename STORE` */
export async function run(shell: Shell, { alias, to }: { alias: string; to: string }, path: string): Promise<void> {
  await editStore(shell, path, (store) => store.rename(alias, to));
}
