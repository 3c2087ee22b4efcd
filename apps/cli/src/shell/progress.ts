import type { Io } from './io.ts';

/** Goes to the start of the line, and erases it. */
const ERASE_LINE = '\r\x1b[K';
const MIB = 2 ** 20;
/** Fewer bytes than these pass before a line about them could be read. */
const STEP_BYTES = 16 * MIB;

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

  /** Passes on the chunks of a file, and once that has taken a while, shows how far it has come. */
  async *follow<Chunk extends Uint8Array>(
    doing: string,
    chunks: AsyncIterable<Chunk>,
    size?: number,
  ): AsyncGenerator<Chunk> {
    let [done, shown] = [0, 0];
    try {
      for await (const chunk of chunks) {
        yield chunk;
        if ((done += chunk.length) - shown < STEP_BYTES) continue;
        shown = done;
        this.show(`${doing}: ${Math.floor(done / MIB)}${size ? ` of ${Math.ceil(size / MIB)}` : ''} MiB...`);
      }
    } finally {
      this.clear();
    }
  }

  /** Takes the line away. */
  clear(): void {
    if (this.#isShown) this.#stream.write(ERASE_LINE);
    this.#isShown = false;
  }
}
