import { AlertLevel, alertName } from '../common/alerts.ts';
import { TlsAlertError, TlsProtocolError, unexpectedMessage } from '../common/errors.ts';
import { Pending } from '../common/pending.ts';
import type { Connection } from '../handshake/connection.ts';
import type { State, Step } from '../handshake/state.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { helloRequest } from '../messages/tls12.ts';
import { ContentType, type Plaintext } from '../record/framing.ts';
import { ProgressGuard } from './progress-guard.ts';

/** Holds the current state, and decides what each record from the peer means. */
export class Dispatcher {
  /** Whether the peer's close_notify has come. */
  peerClosed = false;
  readonly progress: ProgressGuard;
  readonly #connection: Connection;
  #step: Step;

  constructor(connection: Connection, first: Step) {
    this.#connection = connection;
    this.#step = first;
    this.progress = new ProgressGuard(connection.settings.now);
  }

  /** The work that has to be done before the next record. */
  get task(): Pending<State> | undefined {
    return this.#step instanceof Pending ? this.#step : undefined;
  }

  /** Handles a record, and returns whether its content is for the application. There must be no task. */
  dispatch({ type, content }: Plaintext): boolean {
    if (type !== ContentType.handshake && !this.#connection.reader.messages.isEmpty) {
      throw unexpectedMessage('the peer sent another kind of record in the middle of a handshake message');
    }
    if (type === ContentType.applicationData) this.#applicationData(content);
    // RFC 8446 §5.4: only application data may be empty.
    else if (content.length === 0) throw unexpectedMessage(`the peer sent an empty record of type ${type}`);
    else if (type === ContentType.handshake) this.#handshake(content);
    else if (type === ContentType.alert) this.#alert(content);
    else if (type === ContentType.changeCipherSpec) this.#changeCipherSpec(content);
    else throw unexpectedMessage(`the peer sent a record of the unknown type ${type}`);
    return type === ContentType.applicationData;
  }

  /** Enters a state, and handles the waiting messages until they run out or a task is needed. */
  advance(step: Step): void {
    this.#step = step;
    while (!(this.#step instanceof Pending)) {
      const message = this.#connection.reader.messages.next();
      if (!message) return;
      if (this.#isStrayHelloRequest(message)) continue;
      this.#countMessage();
      this.#step = this.#step.handle(message);
    }
  }

  #applicationData(content: Uint8Array): void {
    if (!this.#connection.connected)
      throw unexpectedMessage('the peer sent application data before the handshake was complete');
    if (content.length === 0) this.progress.idle();
    else this.progress.dataReceived();
  }

  #handshake(content: Uint8Array): void {
    this.#connection.reader.messages.add(content);
    this.advance(this.#step);
  }

  /** RFC 5246 §7.4.1.1: a client ignores this request while it is negotiating. */
  #isStrayHelloRequest(message: HandshakeMessage): boolean {
    const { side, version, connected } = this.#connection;
    if (side !== 'client' || version !== 'TLSv1.2' || connected || !helloRequest.matches(message)) return false;
    helloRequest.decode(message);
    this.progress.idle();
    return true;
  }

  // RFC 8446 §6
  #alert(content: Uint8Array): void {
    if (content.length !== 2) throw new TlsProtocolError('decode_error', 'the peer sent a malformed alert');
    const [level, description] = content;
    const name = alertName(description);
    const { connected, version } = this.#connection;
    const isWarning = version === 'TLSv1.3' ? name === 'user_canceled' : level === AlertLevel.warning;
    if (name === 'close_notify' && connected) this.peerClosed = true;
    else if (name !== 'close_notify' && isWarning) this.progress.idle();
    else throw new TlsAlertError(description);
  }

  // RFC 8446 §5, RFC 5246 §7.1
  #changeCipherSpec(content: Uint8Array): void {
    if (content.length !== 1 || content[0] !== 1)
      throw unexpectedMessage('the peer sent a malformed change_cipher_spec');
    const { connected, version, side, settings } = this.#connection;
    const mayBeTls13 = version ? version === 'TLSv1.3' : side === 'client' && settings.versions.includes('TLSv1.3');
    if (mayBeTls13 && !connected) {
      this.progress.idle();
      return;
    }
    const next = this.#step instanceof Pending ? undefined : this.#step.handleChangeCipherSpec?.();
    if (!next) throw unexpectedMessage('the peer sent change_cipher_spec out of turn');
    this.progress.handshakeAdvanced();
    this.#step = next;
  }

  #countMessage(): void {
    const { connected, version } = this.#connection;
    if (!connected) this.progress.handshakeAdvanced();
    else if (version === 'TLSv1.3') this.progress.lateMessage();
    // All that can follow a handshake of TLS 1.2 is a request to renegotiate.
    else this.progress.idle();
  }
}
