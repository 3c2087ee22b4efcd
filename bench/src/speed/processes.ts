// The time and memory of a whole process.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

const BIN = join(import.meta.dirname, '../../../apps/cli/bin/anycurve.js');

/** Makes a process tell its peak of resident memory, in kibibytes. */
const REPORTER = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;

/** Node's arguments for a line of the `anycurve` command. */
export function command(line: string): string[] {
  return [BIN, ...line.split(' ')];
}

/** Runs a program that must succeed. */
export function measureProgram(program: string, args: string[], cwd: string): { seconds: number; stderr: string } {
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return { seconds: (performance.now() - start) / 1000, stderr };
}

/** Runs Node, and also gives its peak of resident memory. */
export function measureNode(args: string[], cwd: string): { seconds: number; megabytes: number } {
  const { seconds, stderr } = measureProgram(process.execPath, ['--import', REPORTER, ...args], cwd);
  return { seconds, megabytes: (1024 * Number(/\d+$/.exec(stderr.trim()))) / 1e6 };
}
