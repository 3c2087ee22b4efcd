import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../commands.ts';
import { ROOT } from '../workspace.ts';

/** Copies the working tree, without what git ignores, into a new repository with one commit. */
export async function copyRepository(cwd: string): Promise<void> {
  const listing = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of listing.split('\0'))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(cwd, file));
  const settings = ['user.name=check', 'user.email=check@example.invalid', 'commit.gpgsign=false'];
  await run('git', ['init', '--initial-branch=main'], { cwd });
  await run('git', ['add', '.'], { cwd });
  await run('git', [...settings.flatMap((setting) => ['-c', setting]), 'commit', '--message=Copy'], { cwd });
}
