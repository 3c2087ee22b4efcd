import { spawn } from 'node:child_process';
import { delimiter, sep } from 'node:path';
import { ROOT } from './workspace.ts';

/** Only a program that hangs takes this long, even on a loaded machine. */
const TIMEOUT_MS = 600_000;

/** Variables by which the package manager that started us would steer the ones that we start. */
const MANAGER_STATE = /^(npm_(package|lifecycle)_|npm_config_(user_agent|local_prefix|verify_deps)|pnpm_|NODE_PATH$)/i;

/** Where a program runs, and what is added to its environment. */
export interface CommandOptions {
  cwd: string;
  env?: Record<string, string>;
}

/** The environment of a user who has none of this workspace's modules or commands. */
function outsideEnvironment(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !MANAGER_STATE.test(name));
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.startsWith(ROOT + sep));
  return { ...Object.fromEntries(kept), PATH: folders.join(delimiter) };
}

/** Runs a program and gives its standard output. Rejects, with all that it printed, if it fails. */
export function run(command: string, args: readonly string[], { cwd, env }: CommandOptions): Promise<string> {
  const child = spawn(command, args, {
    cwd,
    env: { ...outsideEnvironment(), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const timer = setTimeout(() => child.kill(), TIMEOUT_MS).unref();
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => {
      clearTimeout(timer);
      if (status === 0) return resolve(output.stdout);
      const line = [command, ...args].join(' ');
      reject(new Error(`${line} ended with ${status ?? signal}\n${output.stdout}${output.stderr}`));
    });
  });
}

/** Runs the pnpm that started us: outside the workspace, the one on the PATH may be another version. */
export function pnpm(args: readonly string[], options: CommandOptions): Promise<string> {
  const path = process.env.npm_execpath?.includes('pnpm') ? process.env.npm_execpath : 'pnpm';
  return /\.[cm]?js$/.test(path) ? run(process.execPath, [path, ...args], options) : run(path, args, options);
}
