import type { TLSSocket } from '@anycurve/tls/node';
import { CheckFailedError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { printableLines } from '../shell/text.ts';
import { isHangUp } from './failures.ts';

/** How long a silence may last, in milliseconds. */
export interface Patience {
  /** When one direction has ended, before we end the other. */
  linger: number;
  /** When we have closed, before we give up on the server. */
  closing: number;
}

/** A first answer takes longer than the pieces after it. */
const FIRST_ANSWER_FACTOR = 5;

/**
 * Pipes standard input to a server, and its data to standard output.
 * When one direction ends, the other goes on until it ends too or falls silent: many servers drop an answer if the
 * client closes first, and some close their own side while they are still reading.
 */
export class Conversation {
  readonly #shell: Shell;
  readonly #socket: TLSSocket;
  readonly #patience: Patience;
  #onSilence: { action: () => void; after: () => number } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isPrinting = false;

  constructor(shell: Shell, socket: TLSSocket, patience: Patience) {
    this.#shell = shell;
    this.#socket = socket;
    this.#patience = patience;
  }

  /** Resolves when both directions are done, and rejects if the connection fails before. */
  async run(): Promise<void> {
    const [input, socket] = [this.#shell.io.stdin, this.#socket];
    const closeWhenSilent = (): void => this.#closeWhenSilent();
    if (input.readableEnded) closeWhenSilent();
    input.once('end', closeWhenSilent).once('error', (error) => socket.destroy(error));
    input.on('data', () => this.#restartTimer()).pipe(socket, { end: false });
    try {
      await this.#receive();
      input.off('end', closeWhenSilent);
      await this.#finishSending();
    } catch (error) {
      // A server that never said anything, and hangs up after our goodbye, has cut nothing short.
      if (!isHangUp(error) || !socket.writableEnded || socket.bytesRead > 0) throw error;
    } finally {
      this.#onSilence = undefined;
      clearTimeout(this.#timer);
      input.off('end', closeWhenSilent).destroy();
    }
  }

  async #receive(): Promise<void> {
    const decoder = this.#shell.io.stdout.isTTY ? new TextDecoder() : undefined;
    for await (const chunk of this.#socket.iterator({ destroyOnReturn: false })) {
      this.#isPrinting = true;
      await this.#shell.outputs.print(decoder ? printableLines(decoder.decode(chunk, { stream: true })) : chunk);
      this.#isPrinting = false;
      this.#restartTimer();
    }
  }

  /** The input has ended first. */
  #closeWhenSilent(): void {
    const socket = this.#socket;
    const { linger, closing } = this.#patience;
    const giveUp = (): void => void socket.destroy(new CheckFailedError('the server did not close the connection'));
    const close = (): void => {
      socket.end();
      this.#whenSilent(giveUp, () => closing);
    };
    // Where nothing was asked, no answer is due.
    const hasAsked = socket.bytesWritten + socket.writableLength > 0;
    this.#whenSilent(close, () => (!hasAsked ? 0 : socket.bytesRead > 0 ? linger : FIRST_ANSWER_FACTOR * linger));
  }

  /** The server has ended first, or has answered our close. */
  #finishSending(): Promise<void> {
    const [input, socket] = [this.#shell.io.stdin, this.#socket];
    return new Promise((resolve, reject) => {
      const settle = (): void => (socket.errored ? reject(socket.errored) : resolve());
      if (socket.destroyed || socket.writableFinished) return settle();
      socket.once('finish', settle).once('close', settle);
      const close = (): void => {
        input.unpipe(socket);
        socket.end();
      };
      this.#whenSilent(close, () => (input.readableEnded || input.isTTY ? 0 : this.#patience.linger));
      input.once('end', close);
    });
  }

  #whenSilent(action: () => void, after: () => number): void {
    this.#onSilence = { action, after };
    this.#restartTimer();
  }

  #restartTimer(): void {
    const pending = this.#onSilence;
    clearTimeout(this.#timer);
    if (!pending) return;
    this.#timer = setTimeout(() => {
      // Waiting for a slow reader, on either side, is not silence.
      if (this.#isPrinting) return;
      if (this.#socket.writableLength > 0) return this.#restartTimer();
      this.#onSilence = undefined;
      pending.action();
    }, pending.after());
  }
}
