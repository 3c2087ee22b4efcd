import type { Io } from './io.ts';

/** Goes to the start of the line, and erases it. */
const ERASE_LINE = '\r\x1b[K';

/** A line that says what is taking so long. It is shown only on a terminal, and leaves nothing behind. */
export class ProgressLine {
  readonly #stream: Io['stderr'];
  #isShown = false;

  constructor(stream: Io['stderr']) {
    this.#stream = stream;
  }

  /** Shows some text of ours in place of the last. */
  show(text: string): void {
    if (!this.#stream.isTTY) return;
    this.#stream.write(`${ERASE_LINE}${text}`);
    this.#isShown = true;
  }

  /** Takes the line away. */
  clear(): void {
    if (this.#isShown) this.#stream.write(ERASE_LINE);
    this.#isShown = false;
  }
}
