import type { Eventually } from '../common/pending.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';

/** A point in the protocol. There is one class for each awaited message, which consumes it and gives the next state. */
export interface State {
  handle(message: HandshakeMessage): Step;
  /** Present only where TLS 1.2 awaits change_cipher_spec. */
  handleChangeCipherSpec?(): State;
}

/** The next state, perhaps after a task. */
export type Step = Eventually<State>;
