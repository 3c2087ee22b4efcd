import { execFile } from 'node:child_process';
import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { promisify } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import type { Workspace } from './workspace.ts';

/** Generous, for a loaded machine. Nothing waits this long unless a test fails. */
export const PATIENCE = { timeout: 60_000, interval: 10 };

/** Runs `tls serve` on a free port until the test ends. */
export async function serve(w: Workspace, options: string) {
  const { stop, output, result } = w.start(`tls serve --port 0 ${options}`);
  onTestFinished(async () => {
    stop();
    expect((await result).status).toBe(0);
  });
  const listening = vi.waitUntil(() => /^Listening on .*?127\.0\.0\.1:(\d+)/.exec(output().stdout), PATIENCE);
  const [, port] = await Promise.race([listening, result.then(({ stderr }) => Promise.reject(new Error(stderr)))]);
  const logs = (pattern: RegExp) => vi.waitFor(() => expect(output().stderr).toMatch(pattern), PATIENCE);
  return { port: Number(port), logs };
}

/** Has a server listen on a free port until the test ends. */
export async function listen(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

/** Runs a client program without blocking the server in this process. */
export async function client(w: Workspace, name: string, line: string, input = ''): Promise<string> {
  const running = promisify(execFile)(name, line.split(' '), { cwd: w.folder });
  running.child.stdin!.on('error', () => {}).end(input);
  return (await running).stdout;
}

/** Runs a `tls connect` that must refuse the server's chain and show it, and gives the line that says why. */
export async function distrusts(w: Workspace, line: string): Promise<string> {
  const { status, stdout, stderr } = await w.run(line, { stdin: 'secret' });
  expect({ status, stdout }, `${line}: ${stderr}`).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(/^Server chain.*NOT TRUSTED\n[^]+\nanycurve: (?!internal error).+\n$/);
  return stderr.split('\n').at(-2)!;
}
