import type { Readable, Writable } from 'node:stream';

/** All that a command knows of its process. */
export interface Io {
  readonly stdin: Readable & { isTTY?: boolean };
  readonly stdout: Writable & { isTTY?: boolean };
  readonly stderr: Writable & { isTTY?: boolean };
  readonly env: Readonly<Record<string, string | undefined>>;
  /** The folder from which relative paths start. */
  readonly cwd: string;
  /** Asks for a secret without echo. Gives `undefined` if there is no terminal to ask. */
  prompt(question: string): Promise<string | undefined>;
  /** Resolves when the user stops a command that would run for ever. */
  interrupted(): Promise<void>;
}

/** The real process. Its streams are opened on first use, which takes Node some milliseconds each. */
export function processIo(): Io {
  return {
    get stdin() {
      return process.stdin;
    },
    get stdout() {
      return guarded(process.stdout);
    },
    get stderr() {
      return guarded(process.stderr);
    },
    env: process.env,
    cwd: '.',
    prompt: async (question) => (await import('./prompt.ts')).promptOnTerminal(question),
    interrupted: () => new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve)),
  };
}

function leaveToWriter(): void {}

/** A failed write reaches the callback of that write. Without a listener it would also crash the process. */
function guarded<Stream extends Writable>(stream: Stream): Stream {
  return stream.listeners('error').includes(leaveToWriter) ? stream : stream.on('error', leaveToWriter);
}
