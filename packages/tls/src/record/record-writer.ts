import { concat } from '@anycurve/internal/bytes';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { ContentType, MAX_PLAINTEXT_BYTES } from './framing.ts';
import { NoProtection, type Protection } from './protection.ts';

/** The outgoing side of the record layer: a queue of the records that the protocol itself has to send. */
export class RecordWriter {
  #protection: Protection = new NoProtection();
  /** Messages wait here until the key changes or they are sent, so that a flight shares its records. */
  #messages: HandshakeMessage[] = [];
  readonly #records: Uint8Array[] = [];

  /** The current key. Application data is sealed with it directly, once the queue is empty. */
  get protection(): Protection {
    return this.#protection;
  }

  /** Whether nothing waits to be sent. */
  get isEmpty(): boolean {
    return this.#messages.length === 0 && this.#records.length === 0;
  }

  /** Protects whatever is queued from now on with another key, and destroys the old one. */
  changeProtection(protection: Protection): void {
    this.#sealMessages();
    this.#protection.destroy();
    this.#protection = protection;
  }

  queueMessage(message: HandshakeMessage): void {
    this.#messages.push(message);
  }

  queueAlert(alert: Uint8Array): void {
    this.#sealMessages();
    this.#queue(this.#protection, ContentType.alert, alert);
  }

  /** This record is never protected: TLS 1.3 forbids it, and we never change keys twice in TLS 1.2. */
  queueChangeCipherSpec(): void {
    this.#sealMessages();
    this.#queue(new NoProtection(), ContentType.changeCipherSpec, Uint8Array.of(1));
  }

  /** Moves as many whole records to `target` as fit, and returns their length. */
  drain(target: Uint8Array): number {
    this.#sealMessages();
    let length = 0;
    while (this.#records.length > 0 && length + this.#records[0].length <= target.length) {
      target.set(this.#records[0], length);
      length += this.#records[0].length;
      this.#records.shift();
    }
    return length;
  }

  /** Forgets everything that is queued. */
  discard(): void {
    this.#messages = [];
    this.#records.length = 0;
  }

  #sealMessages(): void {
    if (this.#messages.length === 0) return;
    const bytes = this.#messages.length === 1 ? this.#messages[0] : concat(this.#messages);
    this.#messages = [];
    for (let offset = 0; offset < bytes.length; offset += MAX_PLAINTEXT_BYTES) {
      this.#queue(this.#protection, ContentType.handshake, bytes.subarray(offset, offset + MAX_PLAINTEXT_BYTES));
    }
  }

  #queue(protection: Protection, type: number, content: Uint8Array): void {
    const record = new Uint8Array(content.length + protection.overhead);
    protection.seal(type, content, record);
    this.#records.push(record);
  }
}
