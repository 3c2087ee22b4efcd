import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { createInterface } from 'node:readline';
import type { Requirement } from '@anycurve/testing';
import { onTestFinished } from 'vitest';
import { HOST } from '../support/sockets.ts';
import type { Case } from './cases.ts';

export const REQUEST = 'GET / HTTP/1.0\r\n\r\n';

/** Another implementation of TLS. As a server it answers HTTP; as a client it asks for one page. */
export interface Peer {
  name: string;
  requirements: Requirement[];
  version(): string;
  /** Whether the peer cannot do this, or cannot be told to from outside. */
  lacks(test: Case, role: 'client' | 'server'): boolean;
  /** Starts a server for the length of the test, and returns its port. */
  serve?(test: Case): Promise<number>;
  /** Verifies our server and returns its page. To resume, it connects twice. */
  fetch(test: Case, port: number): Promise<string>;
  stop?(): unknown;
}

/** Runs a client with the request as its input, and returns what it printed. */
export function runClient(command: string, args: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, (error, stdout) => (error ? reject(error) : resolve(stdout)));
    onTestFinished(() => void child.kill());
    child.stdin!.on('error', () => undefined).end(REQUEST);
  });
}

/** Starts a server for the length of the test, and waits until it prints `ready`. */
export function startServer(command: string, args: string[], ready: RegExp): Promise<RegExpExecArray> {
  const child = spawn(command, args);
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  return new Promise((resolve, reject) => {
    const watch = (chunk: Buffer) => {
      const match = ready.exec((output += chunk));
      if (match) resolve(match);
    };
    child.stdout.on('data', watch);
    child.stderr.on('data', watch);
    child.on('close', () => reject(new Error(`${command} ended: ${output}`)));
  });
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A program that is slow to start, so it stays, and answers each line of words with one line. */
export class Resident {
  readonly #command: () => [string, string[]];
  #child: ChildProcess | undefined;
  #lines!: AsyncIterator<string>;

  constructor(command: () => [string, string[]]) {
    this.#command = command;
  }

  async ask(words: unknown[]): Promise<string> {
    if (!this.#child) {
      this.#child = spawn(...this.#command(), { stdio: ['pipe', 'pipe', 'inherit'] });
      this.#child.stdin!.on('error', () => undefined);
      this.#lines = createInterface(this.#child.stdout!)[Symbol.asyncIterator]();
    }
    this.#child.stdin!.write(`${words.map((word) => word ?? '-').join('\t')}\n`);
    const { value = 'error: the program ended' } = await this.#lines.next();
    if (value.startsWith('error')) throw new Error(value);
    return value;
  }

  stop() {
    this.#child?.kill();
  }
}
