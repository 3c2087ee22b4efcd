import { Writer } from '../codec/writer.ts';
import { illegalParameter } from '../common/errors.ts';
import { describeMessage, type HandshakeMessage, MESSAGE_HEADER_BYTES } from '../messages/handshake.ts';

/** The longest handshake message. A chain, or a list of certificate authorities, is seldom a tenth of it. */
const MAX_MESSAGE_BYTES = 128 * 1024;

/** Cuts the contents of handshake records into messages. It holds at most one message and one record. */
export class MessageJoiner {
  #buffer: Writer | undefined;
  #offset = 0;

  /** Whether no part of a message is waiting. */
  get isEmpty(): boolean {
    return this.#buffer === undefined;
  }

  /** Copies in the content of a record. */
  add(fragment: Uint8Array): void {
    if (this.#buffer && this.#offset > 0) {
      this.#buffer = new Writer().bytes(this.#buffer.view().subarray(this.#offset));
      this.#offset = 0;
    }
    (this.#buffer ??= new Writer()).bytes(fragment);
  }

  /** Takes the next message, if it is complete. Its bytes are never written to again. */
  next(): HandshakeMessage | undefined {
    const waiting = this.#buffer?.view().subarray(this.#offset);
    if (!waiting || waiting.length < MESSAGE_HEADER_BYTES) return undefined;
    const length = MESSAGE_HEADER_BYTES + ((waiting[1] << 16) | (waiting[2] << 8) | waiting[3]);
    if (length > MAX_MESSAGE_BYTES) {
      throw illegalParameter(
        `the peer announced ${describeMessage(waiting)} of ${length} bytes; the limit is ${MAX_MESSAGE_BYTES}`,
      );
    }
    if (waiting.length < length) return undefined;
    this.#offset += length;
    if (waiting.length === length) {
      this.#buffer = undefined;
      this.#offset = 0;
    }
    return waiting.subarray(0, length);
  }
}
