import { CheckFailedError } from '../shell/errors.ts';

/** The server did not agree to begin TLS, or did not speak the protocol. */
export class StartTlsError extends CheckFailedError {
  override readonly name: string = 'StartTlsError';
  override readonly code: string = 'STARTTLS_FAILED';
}

/** All that a server may say before TLS. Real ones say less than a hundredth of it. */
const MAX_BYTES = 2 ** 16;

/** An exchange in plain text, in which each character is a byte. Anyone on the way could have written what is read. */
export class Dialogue {
  /** Sends to the server. */
  readonly send: (message: string | Uint8Array) => void;
  readonly #chunks: AsyncIterator<Buffer>;
  #unread = '';
  #received = 0;

  constructor(chunks: AsyncIterator<Buffer>, send: (message: string | Uint8Array) => void) {
    this.#chunks = chunks;
    this.send = send;
  }

  /** Whether more has arrived than was asked for. */
  get hasUnread(): boolean {
    return this.#unread !== '';
  }

  /** Reads one byte. */
  async character(): Promise<string> {
    while (!this.hasUnread) await this.#receive();
    return this.#take(1);
  }

  /** Reads a line, and gives it without its end. */
  async line(): Promise<string> {
    while (!this.#unread.includes('\n')) await this.#receive();
    return this.#take(this.#unread.indexOf('\n') + 1).replace(/\r?\n$/, '');
  }

  #take(length: number): string {
    const taken = this.#unread.slice(0, length);
    this.#unread = this.#unread.slice(length);
    return taken;
  }

  async #receive(): Promise<void> {
    const { done, value } = await this.#chunks.next();
    if (done) throw new StartTlsError('the server hung up before TLS began');
    this.#received += value.length;
    if (this.#received > MAX_BYTES) throw new StartTlsError(`the server sent over ${MAX_BYTES / 1024} KiB before TLS`);
    this.#unread += value.toString('latin1');
  }
}
