// Whole processes: where they run, and their time and memory.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const BIN = join(import.meta.dirname, '../../../apps/cli/bin/anycurve.js');

/** Extra roots and options slow down every Node, even a bare one, which would flatter a ratio. */
const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };

/** Makes a process tell its peak of resident memory, in kibibytes. */
const REPORTER = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;

/** Makes a folder that is removed when the suite ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'anycurve-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  return folder;
}

/** Node's arguments for a line of the `anycurve` command. */
export function command(line: string): string[] {
  return [BIN, ...line.split(' ')];
}

/** Runs a program that must succeed. */
export function runProgram(
  program: string,
  args: string[],
  cwd: string,
): { seconds: number; stdout: string; stderr: string } {
  const start = performance.now();
  const { status, error, stdout, stderr } = spawnSync(program, args, { cwd, env: ENVIRONMENT, encoding: 'utf8' });
  if (status !== 0) throw error ?? new Error(stderr);
  return { seconds: (performance.now() - start) / 1000, stdout, stderr };
}

/** Runs a line of the `anycurve` command, which must be built. */
export function runCommand(line: string, cwd: string): void {
  runProgram(process.execPath, command(line), cwd);
}

/** Runs Node, and also gives its peak of resident memory. */
export function measureNode(args: string[], cwd: string): { seconds: number; megabytes: number } {
  const { seconds, stderr } = runProgram(process.execPath, ['--import', REPORTER, ...args], cwd);
  return { seconds, megabytes: (1024 * Number(/\d+$/.exec(stderr.trim()))) / 1e6 };
}
