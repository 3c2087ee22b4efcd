import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { run, temporaryFolder } from '@anycurve/testing';
import { expect } from 'vitest';
import { main } from '../src/main.ts';

export interface Situation {
  stdin?: string | Uint8Array | Readable;
  env?: Record<string, string>;
  /** Whether standard output is a terminal. */
  terminal?: boolean;
  /** Whether standard error is one. */
  errorTerminal?: boolean;
  /** What the user types at each prompt. Without it there is no terminal to ask. */
  answers?: string[];
}

class Capture extends Writable {
  isTTY = false;
  readonly #chunks: Buffer[] = [];

  override _write(chunk: Buffer, _encoding: string, done: () => void) {
    this.#chunks.push(Buffer.from(chunk));
    done();
  }

  get bytes() {
    return Buffer.concat(this.#chunks);
  }
}

/** Splits a command line at blanks, except inside double quotes. */
function words(line: string | string[]): string[] {
  return Array.isArray(line) ? line : (line.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"|"$/g, ''));
}

/** A temporary folder in which `anycurve` runs in this process, and other programs in their own. */
export class Workspace {
  readonly folder = temporaryFolder();
  env: Record<string, string> = {};

  /** Starts a command. One that runs for ever ends at `stop`. */
  start(
    line: string | string[],
    { stdin = '', env, terminal = false, errorTerminal = false, answers }: Situation = {},
  ) {
    const [stdout, stderr] = [terminal, errorTerminal].map((isTTY) => Object.assign(new Capture(), { isTTY }));
    const prompts: string[] = [];
    let stop = () => {};
    const stopped = new Promise<void>((resolve) => (stop = resolve));
    const status = main(words(line), {
      stdin: stdin instanceof Readable ? stdin : Readable.from([Buffer.from(stdin)], { objectMode: false }),
      stdout,
      stderr,
      env: { ...this.env, ...env },
      cwd: this.folder,
      prompt: async (question) => answers?.[prompts.push(question) - 1],
      interrupted: () => stopped,
    });
    const output = () => ({ stdout: stdout.bytes.toString(), stderr: stderr.bytes.toString(), bytes: stdout.bytes });
    return { stop, output, result: status.then((code) => ({ status: code, prompts, ...output() })) };
  }

  run(line: string | string[], situation?: Situation) {
    return this.start(line, situation).result;
  }

  /** Runs a command that must succeed, and gives its standard output. */
  async ok(line: string | string[], situation?: Situation): Promise<string> {
    const { status, stdout, stderr } = await this.run(line, situation);
    expect(status, `${line}: ${stderr}`).toBe(0);
    return stdout;
  }

  async json(line: string | string[], situation?: Situation) {
    return JSON.parse(await this.ok([...words(line), '--json'], situation));
  }

  /** Runs a command that must fail with one line of explanation and no output, and gives that line. */
  async fails(expected: 1 | 2, line: string | string[], situation?: Situation): Promise<string> {
    const { status, stdout, stderr } = await this.run(line, situation);
    expect({ status, stdout }, `${line}: ${stderr}`).toEqual({ status: expected, stdout: '' });
    expect(stderr).toMatch(/^anycurve: (?!internal error).+\n$/);
    return stderr;
  }

  program(name: string, line: string | string[], input?: string | Uint8Array): Buffer {
    return run(name, words(line), { cwd: this.folder, input, env: this.env });
  }

  openssl(line: string | string[], input?: string | Uint8Array): string {
    return this.program('openssl', line, input).toString();
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, contents: string | Uint8Array): string {
    writeFileSync(this.path(name), contents);
    return name;
  }

  makeFolder(name: string): string {
    mkdirSync(this.path(name));
    return this.path(name);
  }

  read(name: string): Buffer {
    return readFileSync(this.path(name));
  }

  text(...names: string[]): string {
    return names.map((name) => this.read(name).toString()).join('');
  }

  has(name: string): boolean {
    return existsSync(this.path(name));
  }

  list(): string[] {
    return readdirSync(this.folder);
  }

  mode(name: string): number {
    return statSync(this.path(name)).mode & 0o777;
  }

  /** Makes NAME.pem and NAME.key, under the CA of the same pattern if one is named. */
  async certify(name: string, options: string, issuer?: string): Promise<void> {
    const signer = issuer ? `--issuer ${issuer}.pem --issuer-key ${issuer}.key` : '';
    await this.ok(`cert create ${options} ${signer} --out ${name}.pem --key-out ${name}.key`);
  }
}
