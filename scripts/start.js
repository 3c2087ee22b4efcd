// Builds what is out of date, and then runs the command line, or without arguments the demonstration.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

/** Standard input and output belong to the command, so the build gets neither, and speaks only if it fails. */
function build() {
  const turbo = createRequire(import.meta.url).resolve('turbo/bin/turbo');
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [turbo, 'run', 'build', '--filter=@anycurve/cli...', '--output-logs=errors-only'],
    { cwd: root, stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1' } },
  );
  if (status === 0) return;
  process.stderr.write(`${stdout ?? ''}${stderr ?? ''}\nanycurve: the build failed\n`);
  process.exit(2);
}

build();
// The package manager has moved to the root of the workspace. Paths start from where the user stands.
process.chdir(process.env.INIT_CWD ?? '.');
if (process.argv[2] === '--') process.argv.splice(2, 1);
await import(process.argv.length > 2 ? '../apps/cli/bin/anycurve.js' : './demo.js');
