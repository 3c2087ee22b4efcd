import { EMPTY } from '@anycurve/internal/bytes';
import type { Hash } from '../algorithms/cipher-suites.ts';
import { unexpectedMessage } from '../common/errors.ts';
import { opposite } from '../common/side.ts';
import { exportSecret } from '../crypto/key-schedule.ts';
import { Connected, type Outcome } from '../handshake/connected.ts';
import type { Connection } from '../handshake/connection.ts';
import type { VerifiedFinished } from '../handshake/proofs.ts';
import type { Step } from '../handshake/state.ts';
import { describeMessage, type HandshakeMessage } from '../messages/handshake.ts';
import { keyUpdate } from '../messages/tls13.ts';
import type { ApplicationKeys } from './keys.ts';

/** An established TLS 1.3 connection. */
export class Tls13Connected extends Connected {
  readonly #hash: Hash;
  readonly #keys: ApplicationKeys;
  /** The KeyUpdate that we owe. However many the peer asks for before our next write, one answers them all. */
  #dueUpdate: { updateRequested: boolean } | undefined;

  constructor(connection: Connection, outcome: Outcome, proof: VerifiedFinished, keys: ApplicationKeys) {
    super(connection, outcome, proof);
    this.#hash = outcome.suite.hash;
    this.#keys = keys;
  }

  get wantsToWrite(): boolean {
    return this.#dueUpdate !== undefined;
  }

  // RFC 8446 §4.6.3
  handle(message: HandshakeMessage): Step {
    if (!keyUpdate.matches(message))
      throw unexpectedMessage(`the peer sent ${describeMessage(message)} after the handshake`);
    const { updateRequested } = keyUpdate.decode(message);
    this.#keys.update(opposite(this.connection.side));
    if (updateRequested) this.updateKeys(false);
    return this;
  }

  prepareToWrite(): void {
    const { writer, settings, side } = this.connection;
    if (writer.protection.sequence >= settings.recordsPerKey) this.updateKeys(false);
    if (!this.#dueUpdate) return;
    writer.queueMessage(keyUpdate.encode(this.#dueUpdate));
    this.#dueUpdate = undefined;
    this.#keys.update(side);
  }

  updateKeys(askPeer: boolean): void {
    this.#dueUpdate = { updateRequested: askPeer || this.#dueUpdate?.updateRequested === true };
  }

  exportKeyingMaterial(label: string, length: number, context: Uint8Array = EMPTY): Uint8Array {
    return exportSecret(this.#hash, this.#keys.exporterSecret, label, context, length);
  }
}
