import { printable } from '@anycurve/internal/text';
import { isReaderGone } from './errors.ts';
import { Inputs } from './inputs.ts';
import type { Io } from './io.ts';
import { Outputs } from './outputs.ts';
import { Passwords } from './passwords.ts';

/** The options that mean the same in every command that has them. */
export interface SharedOptions {
  force?: boolean;
  allowWeak?: boolean;
  password?: string;
  keyPassword?: string;
  maxIterations?: number;
  maxKeys?: number;
  alias?: string;
  module?: string;
}

/** What one run of a command reads, writes and holds open. */
export class Shell {
  readonly io: Io;
  readonly options: SharedOptions;
  readonly inputs: Inputs;
  readonly outputs: Outputs;
  readonly passwords: Passwords;
  readonly #cleanUps: (() => unknown)[] = [];
  readonly #warnings = new Set<string>();
  #hasFailed = false;

  constructor(io: Io, options: SharedOptions) {
    this.io = io;
    this.options = options;
    this.inputs = new Inputs(io);
    this.outputs = new Outputs(io, this.inputs, options.force === true);
    this.passwords = new Passwords(io, this.inputs);
  }

  /** Tells the user something on standard error, in one line. */
  note(text: string): void {
    this.io.stderr.write(`${printable(text)}\n`);
  }

  /** Does what `note` does, unless the same has been said already. */
  noteOnce(text: string): void {
    if (!this.#warnings.has(text)) this.note(text);
    this.#warnings.add(text);
  }

  /** Has something released when the command ends, however it ends. The last to be added goes first. */
  defer(cleanUp: () => unknown): void {
    this.#cleanUps.unshift(cleanUp);
  }

  /** Has something undone if the command fails. It takes its turn among what was deferred. */
  onFailure(undo: () => unknown): void {
    this.defer(() => this.#hasFailed && undo());
  }

  /** Runs a command, and then releases what it deferred. */
  async perform(command: () => Promise<void>): Promise<void> {
    try {
      await command();
    } catch (error) {
      this.#hasFailed = !isReaderGone(error);
      throw error;
    } finally {
      for (const cleanUp of this.#cleanUps.splice(0)) await cleanUp();
    }
  }
}
