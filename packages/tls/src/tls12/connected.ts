import { encodeAlert } from '../common/alerts.ts';
import { TlsStateError, unexpectedMessage } from '../common/errors.ts';
import { Connected, type Outcome } from '../handshake/connected.ts';
import type { Connection } from '../handshake/connection.ts';
import type { VerifiedFinished } from '../handshake/proofs.ts';
import type { State } from '../handshake/state.ts';
import { describeMessage, type HandshakeMessage } from '../messages/handshake.ts';
import { clientHello } from '../messages/hello.ts';
import { helloRequest } from '../messages/tls12.ts';
import type { Tls12Keys } from './keys.ts';

/** Awaits the peer's change_cipher_spec, and then its Finished (RFC 5246 §7.1, §7.4.9). */
export class ExpectChangeCipherSpec implements State {
  readonly #keys: Tls12Keys;
  readonly #next: State;

  constructor(keys: Tls12Keys, next: State) {
    this.#keys = keys;
    this.#next = next;
  }

  handle(message: HandshakeMessage): never {
    throw unexpectedMessage(`expected change_cipher_spec, but the peer sent ${describeMessage(message)}`);
  }

  handleChangeCipherSpec(): State {
    this.#keys.protectReads();
    return this.#next;
  }
}

/** An established TLS 1.2 connection. */
export class Tls12Connected extends Connected {
  readonly #keys: Tls12Keys;
  #refusalDue = false;

  constructor(connection: Connection, outcome: Outcome, proof: VerifiedFinished, keys: Tls12Keys) {
    super(connection, outcome, proof);
    this.#keys = keys;
  }

  get wantsToWrite(): boolean {
    return this.#refusalDue;
  }

  /** Declines to renegotiate, with a warning: the peer decides whether to go on (RFC 5246 §7.2.2). */
  handle(message: HandshakeMessage): State {
    const request = this.connection.side === 'client' ? helloRequest : clientHello;
    if (!request.matches(message))
      throw unexpectedMessage(`the peer sent ${describeMessage(message)} after the handshake`);
    request.decode(message);
    this.#refusalDue = true;
    return this;
  }

  prepareToWrite(): void {
    if (this.#refusalDue) this.connection.writer.queueAlert(encodeAlert('no_renegotiation'));
    this.#refusalDue = false;
  }

  updateKeys(): never {
    throw new TlsStateError('TLS 1.2 cannot update its keys');
  }

  exportKeyingMaterial(label: string, length: number, context: Uint8Array | undefined): Uint8Array {
    return this.#keys.exportKeyingMaterial(label, length, context);
  }
}
