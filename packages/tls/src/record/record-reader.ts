import { TlsProtocolError, unexpectedMessage } from '../common/errors.ts';
import { ContentType, type Plaintext } from './framing.ts';
import { MessageJoiner } from './message-joiner.ts';
import { NoProtection, type Protection, Tls13Protection } from './protection.ts';

/** How much early data a server skips. We never accept any, but a ticket from another server may have allowed it. */
const MAX_SKIPPED_EARLY_BYTES = 64 * 1024;

/** The incoming side of the record layer. */
export class RecordReader {
  /** The handshake bytes that have been received and not yet handled. */
  readonly messages = new MessageJoiner();
  #protection: Protection = new NoProtection();
  #earlyBytesLeft = 0;

  /** Opens the following records with another key. A message must not span the change (RFC 8446 §5.1). */
  changeProtection(protection: Protection): void {
    this.#protection.destroy();
    this.#protection = protection;
    if (!this.messages.isEmpty)
      throw unexpectedMessage('the peer sent more handshake bytes where its key had to change');
  }

  /** Drops records that cannot be opened, until one can (RFC 8446 §4.2.10). */
  skipEarlyData(): void {
    this.#earlyBytesLeft = MAX_SKIPPED_EARLY_BYTES;
  }

  /** Opens a record. Returns undefined for early data. */
  open(record: Uint8Array, handshaking: boolean): Plaintext | undefined {
    if (handshaking && this.#mayBeUnprotected(record[0])) return new NoProtection().open(record);
    if (record[0] === ContentType.applicationData && record.length <= this.#earlyBytesLeft)
      return this.#openOrSkip(record);
    // Early data may come after a dummy record or an alert, but not after the client's next message.
    if (record[0] === ContentType.handshake || record[0] === ContentType.applicationData) this.#earlyBytesLeft = 0;
    return this.#protection.open(record);
  }

  /** Takes back the last `open`, so that the same record can be opened again. */
  unread(): void {
    this.#protection.sequence--;
  }

  destroy(): void {
    this.#protection.destroy();
  }

  /** In TLS 1.3: the dummy record, and the alert of a peer that gave up before it had keys. */
  #mayBeUnprotected(type: number): boolean {
    if (!(this.#protection instanceof Tls13Protection)) return false;
    return type === ContentType.changeCipherSpec || (type === ContentType.alert && this.#protection.sequence === 0);
  }

  #openOrSkip(record: Uint8Array): Plaintext | undefined {
    const bytesLeft = this.#earlyBytesLeft - record.length;
    try {
      if (this.#protection instanceof Tls13Protection) {
        this.#earlyBytesLeft = 0;
        return this.#protection.open(record);
      }
    } catch (error) {
      if (!(error instanceof TlsProtocolError && error.alert === 'bad_record_mac')) throw error;
    }
    this.#earlyBytesLeft = bytesLeft;
    return undefined;
  }
}
