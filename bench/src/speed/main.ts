// Runs the suites named on the command line, or all of them, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename, join } from 'node:path';

const folder = join(import.meta.dirname, 'suites');
const suites = readdirSync(folder).map((name) => basename(name, '.ts'));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : suites;
const unknown = chosen.filter((name) => !suites.includes(name));
if (unknown.length > 0) {
  console.error(`no suite named ${unknown.join(', ')}; the suites are ${suites.join(', ')}`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, OpenSSL ${process.versions.openssl}, ${cpus()[0].model}`);
for (const name of chosen) {
  console.log(`\n## ${name}`);
  const flags = [...process.execArgv, '--expose-gc'];
  const { status } = spawnSync(process.execPath, [...flags, join(folder, `${name}.ts`)], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
