import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

interface RunOptions {
  cwd?: string;
  input?: Uint8Array | string;
  env?: Record<string, string>;
}

/** Runs a program and returns its standard output. Throws, with its standard error, if it fails. */
export function run(command: string, args: string[], { env, ...options }: RunOptions = {}): Buffer {
  return execFileSync(command, args, {
    ...options,
    env: { ...process.env, ...env },
    stdio: 'pipe',
    maxBuffer: 2 ** 28,
  });
}

export function openssl(args: string[], options?: RunOptions): Buffer {
  return run('openssl', args, options);
}

/** Makes a folder that is removed after the enclosing suite. Call it in a `describe` body or at the top of a file. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'anycurve-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Where `pnpm check:runtimes` finds or puts that version of Node. */
export function nodePath(major: number): string {
  const installed = join(import.meta.dirname, `../../node_modules/.cache/node${major}/node_modules/.bin/node`);
  return (
    process.env[`ANYCURVE_NODE${major}`] ?? (parseInt(process.versions.node) === major ? process.execPath : installed)
  );
}
