import { printable } from '@anycurve/internal/text';
import { UsageError } from './errors.ts';
import type { Inputs } from './inputs.ts';
import type { Io } from './io.ts';
import { decodeText } from './text.ts';

const MAX_FILE_BYTES = 2 ** 16;

/** How the user gives a new password: the option, the question at a terminal, and the complaint if there is neither. */
type Asking = Record<'flag' | 'question' | 'lack', string>;

const FOR_OUTPUT: Asking = { flag: '--out-password', question: 'New password', lack: 'the output needs a password' };

/** Gets passwords from where the user says they are, or from the terminal. */
export class Passwords {
  readonly #io: Io;
  readonly #inputs: Inputs;
  readonly #answers = new Map<string, string | undefined>();
  readonly #flagsRead = new Set<string>();

  constructor(io: Io, inputs: Inputs) {
    this.#io = io;
    this.#inputs = inputs;
  }

  /** Reads the SOURCE of an option, if it was given. A bad one is not quoted, for it may be the password itself. */
  async read(flag: string, source: string | undefined): Promise<string | undefined> {
    if (source === undefined) return undefined;
    this.#flagsRead.add(flag);
    const [, kind, value] = /^(pass|env|file):(.*)$/s.exec(source) ?? [];
    if (kind === 'pass') return value;
    if (kind === 'file') return this.#firstLine(value);
    if (kind !== 'env') throw new UsageError(`${flag} takes pass:TEXT, env:NAME or file:PATH`);
    const password = this.#io.env[value];
    if (typeof password !== 'string') throw new UsageError(`${flag}: the environment variable ${value} is not set`);
    return password;
  }

  /** Tells whether anything has asked for the password of an option. */
  wasRead(flag: string): boolean {
    return this.#flagsRead.has(flag);
  }

  /** Asks at the terminal, once for each question. Gives `undefined` if there is none. */
  async ask(question: string): Promise<string | undefined> {
    if (!this.#answers.has(question)) this.#answers.set(question, await this.#io.prompt(`${printable(question)}: `));
    return this.#answers.get(question);
  }

  /** Gets the password for something that is about to be encrypted: that of an option, or one typed twice. */
  async choose(source: string | undefined, asking = FOR_OUTPUT): Promise<string> {
    const password = await this.#newPassword(source, asking);
    if (password === '') this.#io.stderr.write('anycurve: the new password is empty, so it protects nothing\n');
    return password;
  }

  async #newPassword(source: string | undefined, { flag, question, lack }: Asking): Promise<string> {
    if (source !== undefined && source !== 'prompt') return (await this.read(flag, source)) as string;
    const password = await this.ask(question);
    if (password === undefined) throw new UsageError(`${lack}: give ${flag} SOURCE`);
    if (password !== (await this.ask(`${question}, again`))) throw new UsageError('the two passwords differ');
    return password;
  }

  async #firstLine(path: string): Promise<string> {
    const text = decodeText(await this.#inputs.read(path, MAX_FILE_BYTES));
    if (text === undefined) throw new UsageError(`${path}: a password file must be text in UTF-8 or UTF-16`);
    return text.split(/[\r\n]/, 1)[0];
  }
}
