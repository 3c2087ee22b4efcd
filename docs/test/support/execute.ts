import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { ROOT } from '../../src/site/repository.ts';
import { atPageLines, type Block } from './blocks.ts';

/** Under the time that a test has, so that a stuck example still shows its output. */
const TIMEOUT_MS = 100_000;
const PATH = [join(ROOT, 'docs/node_modules/.bin'), process.env.PATH].join(delimiter);

/** Runs a compiled module in a new folder, with a copy of `files`, and gives what it printed. Rejects if it fails. */
export function runModule(path: string, { files }: { files?: string } = {}): Promise<string> {
  return inScratchFolder((folder) => {
    if (files) cpSync(files, folder, { recursive: true });
    return execute(process.execPath, ['--enable-source-maps', path], folder, TIMEOUT_MS);
  });
}

/** Runs a page's shell blocks as one script, by default in an empty folder, and gives what they printed. */
export function runScript(blocks: Block[], options: { cwd?: string; timeout?: number } = {}): Promise<string> {
  return inScratchFolder((folder) => {
    // The first line of a page is never code, so the trap moves no line.
    const trap = `trap 'echo "${blocks[0].page}:$LINENO: $BASH_COMMAND" >&2' ERR`;
    const script = join(folder, '../script.sh');
    writeFileSync(script, trap + atPageLines(blocks));
    return execute('bash', ['-e', script], options.cwd ?? folder, options.timeout ?? TIMEOUT_MS);
  });
}

async function inScratchFolder(work: (folder: string) => Promise<string>): Promise<string> {
  const parent = mkdtempSync(join(tmpdir(), 'anycurve-'));
  try {
    mkdirSync(join(parent, 'example'));
    return await work(join(parent, 'example'));
  } finally {
    rmSync(parent, { recursive: true, force: true });
  }
}

/** The program gets a process group of its own, so that a server it leaves behind ends with it. */
async function execute(command: string, args: string[], cwd: string, timeout: number): Promise<string> {
  // No example may depend on this machine's own roots or tokens.
  const env = { ...process.env, PATH, NODE_EXTRA_CA_CERTS: undefined, SOFTHSM2_CONF: 'softhsm2.conf' };
  const child = spawn(command, args, { cwd, env, detached: true, timeout, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  child.once('exit', () => endGroup(child.pid!));
  const [status, signal] = await once(child, 'close');
  if (child.killed) throw new Error(`the example did not end within ${timeout} ms:\n${output}`);
  if (status !== 0) throw new Error(`the example ended with ${signal ?? `status ${status}`}:\n${output}`);
  return output;
}

function endGroup(leader: number): void {
  try {
    process.kill(-leader, 'SIGKILL');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
