import * as fs from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { Write } from './drafts.ts';
import { blaming, codeOf, explain, UsageError } from './errors.ts';
import { inputName, type Inputs, isMistypedUri, isTokenUri } from './inputs.ts';
import type { Io } from './io.ts';

/** Something to write. Bytes, unlike text, are never sent to a terminal. */
export interface Output {
  /** A file. Without one, or with `-`, it goes to standard output. */
  path?: string;
  data: string | Uint8Array;
  /** Whether it holds a private key or another secret, so that only its owner may read the file. */
  secret?: boolean;
  /** Whether the file may be replaced without --force, because it is the command's own record. */
  update?: boolean;
}

/** Something to write that may not fit in memory. */
export interface StreamedOutput extends Pick<Output, 'path' | 'secret'> {
  /** Whether it may go to a terminal. */
  isText?: boolean;
  /** Whether even a pipe must see nothing of it until all is there, because it is checked only at its end. */
  withhold?: boolean;
}

/** An output that is ready to appear. */
interface Staged {
  commit(): void | Promise<void>;
  discard(): void;
}

/** File systems without hard links, such as FAT, say one of these. */
const NO_LINKS = ['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS'];
/** The characters that are gathered for one write: about what a pipe holds. */
const PRINTED_AT_ONCE = 2 ** 16;
const EXISTS = 'it exists already: add --force to replace it';

/** Tells whether an output goes to standard output. */
export function isStdout(path: string | undefined): path is undefined | '-' | '/dev/stdout' {
  return path === undefined || path === '-' || path === '/dev/stdout';
}

/** Refuses an --out that cannot be the name of a folder. */
export function checkFolderName(out: string): void {
  if (out === '-' || out === '' || isTokenUri(out)) throw new UsageError('--out must be a folder');
}

/** The files that one command writes. Each appears whole or not at all. */
export class Outputs {
  readonly #io: Io;
  readonly #inputs: Inputs;
  readonly #force: boolean;

  constructor(io: Io, inputs: Inputs, force: boolean) {
    this.#io = io;
    this.#inputs = inputs;
    this.#force = force;
  }

  /** Refuses files that cannot be written. A command calls it early, before slow work or a prompt. */
  async check(...paths: (string | undefined)[]): Promise<void> {
    const targets = new Set<string>();
    for (const path of paths) {
      if (isStdout(path) || isTokenUri(path)) continue;
      const target = await blaming(inputName(path), () => this.#locate(path, false));
      if (targets.has(target)) throw new UsageError(`${path}: two outputs cannot go to the same file`);
      targets.add(target);
    }
  }

  /** Writes outputs that belong together, such as a key and its certificate. None appears until all are on disk. */
  async write(...outputs: Output[]): Promise<void> {
    const staged: Staged[] = [];
    try {
      for (const output of outputs) staged.push(await this.#stage(output));
      for (const { commit } of staged) await commit();
    } finally {
      for (const { discard } of staged) discard();
    }
  }

  /** Writes what `produce` hands over, in bounded memory. A file appears only if `produce` succeeds. */
  async stream<Result>(output: StreamedOutput, produce: (write: Write) => Promise<Result>): Promise<Result> {
    const { path, isText, withhold } = output;
    const { toDevice, toFile, withheld } = await import('./drafts.ts');
    const toPipe = (write: Write): Promise<Result> => (withhold ? withheld(write, produce) : produce(write));
    if (isStdout(path)) {
      if (!isText) this.#refuseTerminal();
      return toPipe((chunk) => this.print(chunk));
    }
    if (isTokenUri(path)) throw new UsageError('only a new key can be written to a token');
    const target = await blaming(inputName(path), () => this.#locate(path, false));
    const existing = fs.statSync(target, { throwIfNoEntry: false });
    if (isStream(existing)) return toDevice(path, target, toPipe);
    const temporary = temporaryBeside(target);
    const commit = (): void => moveInto(temporary, target, this.#force);
    return toFile({ name: path, temporary, mode: modeOf(output, existing), commit }, produce);
  }

  /** Writes to standard output, and waits until it is taken. */
  print(data: string | Uint8Array): Promise<void> {
    return new Promise((done, fail) => {
      this.#io.stdout.write(data, (cause) => {
        if (!cause) done();
        else fail(codeOf(cause) === 'EPIPE' ? cause : new UsageError(`standard output: ${explain(cause)}`, { cause }));
      });
    });
  }

  /** Prints the report of a check that said no. That verdict must be the exit status, even if nobody reads this. */
  printRefusal(report: string): Promise<void> {
    return this.print(report).catch(() => {});
  }

  /** Writes text to standard output as it is made, and makes no more of it than the reader has taken. */
  async printAll(pieces: Iterable<string>): Promise<void> {
    let pending = '';
    for (const piece of pieces) {
      if ((pending += piece).length < PRINTED_AT_ONCE) continue;
      await this.print(pending);
      pending = '';
    }
    await this.print(pending);
  }

  async #stage(output: Output): Promise<Staged> {
    const { path, data, update = false } = output;
    if (isStdout(path)) {
      if (typeof data !== 'string') this.#refuseTerminal();
      return { commit: () => this.print(data), discard() {} };
    }
    if (isTokenUri(path)) throw new UsageError('only a new key can be written to a token');
    const { commit, discard } = await blaming(inputName(path), () =>
      stageFile(this.#locate(path, update), output, update || this.#force),
    );
    return { commit: () => blaming(path, commit), discard };
  }

  #refuseTerminal(): void {
    if (!this.#io.stdout.isTTY) return;
    throw new UsageError('the output is binary, and is not written to a terminal: give --out FILE, or redirect it');
  }

  /** Gives the real path to write, behind any symbolic link. */
  #locate(path: string, update: boolean): string {
    if (path === '' || path.endsWith('/') || path.endsWith(sep)) throw new UsageError('the name of a file is missing');
    // A key that was meant for a token must not end up in a file.
    if (isMistypedUri(path)) throw new UsageError('a URI begins with "pkcs11:"; write "./" before a file of this name');
    const full = resolve(this.#io.cwd, path);
    const stats = fs.statSync(full, { bigint: true, throwIfNoEntry: false });
    if (!stats) {
      if (!fs.existsSync(dirname(full))) throw new UsageError('its folder does not exist');
      return join(fs.realpathSync(dirname(full)), basename(full));
    }
    if (stats.isDirectory()) throw new UsageError('it is a folder, not a file');
    if (isStream(stats)) return full;
    if (!stats.isFile()) throw new UsageError('it is not a regular file');
    if (!update && this.#inputs.includes(stats)) {
      throw new UsageError('it is also an input, and is not replaced: write to another file');
    }
    if (!update && !this.#force) throw new UsageError(EXISTS);
    return fs.realpathSync(full);
  }
}

/** A pipe, or a device such as /dev/null: there is nothing to lose in it, and nothing to rename. */
function isStream(stats: fs.StatsBase<unknown> | undefined): boolean {
  return stats !== undefined && (stats.isFIFO() || stats.isCharacterDevice());
}

function stageFile(target: string, { data, secret }: Output, replace: boolean): Staged {
  const existing = fs.statSync(target, { throwIfNoEntry: false });
  if (isStream(existing)) return { commit: () => fs.writeFileSync(target, data), discard() {} };
  const temporary = temporaryBeside(target);
  const discard = (): void => fs.rmSync(temporary, { force: true });
  const mode = modeOf({ secret }, existing);
  try {
    fs.writeFileSync(temporary, data, { flag: 'wx', mode, flush: true });
  } catch (error) {
    discard();
    throw error;
  }
  return { commit: () => moveInto(temporary, target, replace), discard };
}

/** Names a draft in the folder of its file, from where it can be renamed in one step. */
export function temporaryBeside(target: string): string {
  return join(dirname(target), `.anycurve-${crypto.randomUUID()}`);
}

function modeOf({ secret }: Pick<Output, 'secret'>, existing: fs.Stats | undefined): number {
  return secret ? 0o600 : (existing?.mode ?? 0o666) & 0o666;
}

function moveInto(temporary: string, target: string, replace: boolean): void {
  if (replace) fs.renameSync(temporary, target);
  else moveIfFree(temporary, target);
}

/** Unlike a rename, a link fails if another process has taken the name in the meantime. */
function moveIfFree(temporary: string, target: string): void {
  try {
    fs.linkSync(temporary, target);
  } catch (error) {
    if (fs.lstatSync(target, { throwIfNoEntry: false })) throw new UsageError(EXISTS);
    if (!NO_LINKS.includes(codeOf(error) ?? '')) throw error;
    fs.renameSync(temporary, target);
  }
}
