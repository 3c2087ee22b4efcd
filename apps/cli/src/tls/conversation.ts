import type { Readable } from 'node:stream';
import type { TLSSocket } from '@anycurve/tls/node';
import { CheckFailedError, codeOf } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { printableLines } from '../shell/text.ts';

/** How long to wait for a server that is silent, in milliseconds. */
export interface Patience {
  /** Between the end of our input and our close_notify. */
  linger: number;
  /** Between our close_notify and the server's. */
  closing: number;
}

/**
 * Pipes standard input to a server, and its data to standard output, until the server closes.
 * Many servers drop an answer when the client closes first, so we close only once the server has fallen silent.
 */
export class Conversation {
  readonly #shell: Shell;
  readonly #socket: TLSSocket;
  readonly #patience: Patience;
  /** What happens if the server stays silent. It is called off while output is being written. */
  #onSilence: { action: () => void; after: number } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isPrinting = false;

  constructor(shell: Shell, socket: TLSSocket, patience: Patience) {
    this.#shell = shell;
    this.#socket = socket;
    this.#patience = patience;
  }

  /** Resolves when all that the server sent has been written, and rejects if the connection fails before. */
  async run(input: Readable): Promise<void> {
    const socket = this.#socket;
    const finishInput = (): void => this.#finishInput();
    if (input.readableEnded) finishInput();
    input.once('end', finishInput).once('error', (error) => socket.destroy(error));
    input.pipe(socket, { end: false });
    try {
      await this.#receive();
    } catch (error) {
      // A server that never said anything, and hangs up after our goodbye, has cut nothing short.
      const isHangUp = ['TLS_TRUNCATED', 'ECONNRESET'].includes(codeOf(error) ?? '');
      if (!isHangUp || !socket.writableEnded || socket.bytesRead > 0) throw error;
    } finally {
      this.#onSilence = undefined;
      clearTimeout(this.#timer);
      input.off('end', finishInput).destroy();
    }
    if (!socket.destroyed)
      await new Promise((done) =>
        socket
          .end(done)
          .once('close', done)
          .setTimeout(1000, () => done(0)),
      );
  }

  async #receive(): Promise<void> {
    const decoder = this.#shell.io.stdout.isTTY ? new TextDecoder() : undefined;
    for await (const chunk of this.#socket.iterator({ destroyOnReturn: false })) {
      this.#isPrinting = true;
      clearTimeout(this.#timer);
      await this.#shell.outputs.print(decoder ? printableLines(decoder.decode(chunk, { stream: true })) : chunk);
      this.#isPrinting = false;
      this.#restartTimer();
    }
  }

  #finishInput(): void {
    const socket = this.#socket;
    const giveUp = (): void => void socket.destroy(new CheckFailedError('the server did not close the connection'));
    const close = (): void => {
      socket.end(() => this.#whenSilent(giveUp, this.#patience.closing));
    };
    // Where nothing was asked, no answer is due.
    const hasAsked = socket.bytesWritten > 0 || socket.writableLength > 0;
    this.#whenSilent(close, hasAsked ? this.#patience.linger : 0);
  }

  #whenSilent(action: () => void, after: number): void {
    this.#onSilence = { action, after };
    this.#restartTimer();
  }

  #restartTimer(): void {
    const pending = this.#onSilence;
    clearTimeout(this.#timer);
    if (!pending || this.#isPrinting) return;
    // The open socket keeps the process alive; the timer must not do so after it.
    this.#timer = setTimeout(() => {
      this.#onSilence = undefined;
      pending.action();
    }, pending.after).unref();
  }
}
