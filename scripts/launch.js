// What `pnpm start` and `pnpm example` do before they run a program.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

/**
 * Builds a package and those that it depends on, if they are out of date. Standard input and output belong to the
 * program, so the build gets neither, and speaks only if it fails.
 */
export function build(name) {
  const turbo = createRequire(import.meta.url).resolve('turbo/bin/turbo');
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [turbo, 'run', 'build', `--filter=${name}...`, '--output-logs=errors-only'],
    { cwd: root, stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1' } },
  );
  if (status === 0) return;
  process.stderr.write(`${stdout ?? ''}${stderr ?? ''}\nanycurve: the build failed\n`);
  process.exit(2);
}

/** Gives the program the folder and the arguments that it would have if the user had started it. */
export function undoPackageManager() {
  // The package manager has moved to the root of the workspace. Paths start from where the user stands.
  process.chdir(process.env.INIT_CWD ?? '.');
  if (process.argv[2] === '--') process.argv.splice(2, 1);
}
