import type { PeerChain } from '@anycurve/tls';
import type { ConnectOptions } from '@anycurve/tls/node';
import type { Certificate } from '@anycurve/x509';
import { causesOf } from '../shell/errors.ts';

/** Refuses the chains that the library would refuse, at the same point, but keeps the last one that it has seen. */
export class Refusals {
  #last: PeerChain | undefined;

  /**
   * The two belong together: the first hands the verdict to the second. That ends the handshake as soon as the chain
   * has arrived, which in both versions of TLS is before a client sends its own certificate.
   */
  readonly options: Pick<ConnectOptions, 'rejectUnauthorized' | 'verifyPeer'> = {
    rejectUnauthorized: false,
    verifyPeer: (peer) => {
      this.#last = peer;
      if (peer.trustError) throw peer.trustError;
    },
  };

  /** The last chain, trusted or not. If a session was offered, it may be the one in that session. */
  get lastChain(): readonly Certificate[] {
    return this.#last?.certificates ?? [];
  }

  /** The chain that caused a failure, if one did. That of a session which was not resumed has caused none. */
  chainBehind(failure: unknown): readonly Certificate[] {
    const last = this.#last;
    return last?.trustError && causesOf(failure).includes(last.trustError) ? last.certificates : [];
  }
}
