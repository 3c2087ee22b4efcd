import { concat, EMPTY } from '@anycurve/internal/bytes';
import type { SecretKey } from '@anycurve/spi';
import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import { Writer } from '../codec/writer.ts';
import { TlsStateError } from '../common/errors.ts';
import { opposite, type Side } from '../common/side.ts';
import { AeadKey } from '../crypto/aead.ts';
import { type Randoms, Tls12Derivation } from '../crypto/tls12-derivation.ts';
import type { Connection } from '../handshake/connection.ts';
import { VerifiedFinished } from '../handshake/proofs.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { Tls12Protection } from '../record/protection.ts';

/** What the hellos of TLS 1.2 contribute to its keys. */
export interface KeyInputs {
  readonly suite: CipherSuite;
  readonly randoms: Randoms;
  /** Whether the master secret is bound to the handshake (RFC 7627). */
  readonly extended: boolean;
}

/** The master secret of a TLS 1.2 connection and what follows from it. Each of them may live on a token. */
export class Tls12Keys {
  readonly #connection: Connection;
  readonly #inputs: KeyInputs;
  readonly #derivation: Tls12Derivation;
  readonly #master: SecretKey;
  readonly #protections: Record<Side, Tls12Protection>;

  /**
   * Starts from a premaster secret, when the transcript ends in the ClientKeyExchange,
   * or from the master secret of a session that is resumed.
   */
  constructor(connection: Connection, inputs: KeyInputs, secret: { premaster: SecretKey } | { master: Uint8Array }) {
    const { suite, randoms } = inputs;
    const provider = connection.settings.tls12Provider;
    this.#connection = connection;
    this.#inputs = inputs;
    this.#derivation = new Tls12Derivation(suite.hash, provider);
    this.#master = connection.lastingKeys.hold(
      'master' in secret ? this.#derivation.importMaster(secret.master) : this.#deriveMaster(secret.premaster),
    );
    connection.logSecret('CLIENT_RANDOM', this.#master);

    const material = this.#derivation.keyMaterial(this.#master, randoms, suite.aead);
    const protectionOf = (side: Side): Tls12Protection =>
      connection.handshakeKeys.hold(
        new Tls12Protection(new AeadKey(suite.aead, material[side].key, provider), material[side].iv),
      );
    this.#protections = { client: protectionOf('client'), server: protectionOf('server') };
  }

  /** Returns the master secret for a session, unless it has to stay in its provider or is unsafe to resume. */
  sessionSecret(): Uint8Array | undefined {
    if (!this.#inputs.extended || this.#connection.settings.tls12Provider) return undefined;
    return this.#master.getEncoded() ?? undefined;
  }

  /** Sends change_cipher_spec and Finished. */
  sendFinished(): void {
    const { writer, handshakeKeys, side } = this.#connection;
    writer.queueChangeCipherSpec();
    writer.changeProtection(handshakeKeys.handOver(this.#protections[side]));
    this.#connection.sendFinished(this.#verifyData(side));
  }

  /** Answers the peer's change_cipher_spec. */
  protectReads(): void {
    const { reader, handshakeKeys, side } = this.#connection;
    reader.changeProtection(handshakeKeys.handOver(this.#protections[opposite(side)]));
  }

  checkFinished(message: HandshakeMessage): VerifiedFinished {
    return VerifiedFinished.check(this.#connection, message, this.#verifyData(opposite(this.#connection.side)));
  }

  /** RFC 5705 §4, which RFC 7627 §5.4 forbids without the extended master secret. */
  exportKeyingMaterial(label: string, length: number, context: Uint8Array | undefined): Uint8Array {
    const { randoms, extended } = this.#inputs;
    if (!extended)
      throw new TlsStateError('keying material cannot be exported from TLS 1.2 without the extended master secret');
    const suffix = context ? Writer.build((writer) => writer.vector(2, context)) : EMPTY;
    return this.#derivation.prf(this.#master, label, concat([randoms.client, randoms.server, suffix]), length);
  }

  #deriveMaster(premaster: SecretKey): SecretKey {
    const { suite, randoms, extended } = this.#inputs;
    try {
      const sessionHash = extended ? this.#connection.transcript.hash(suite.hash) : undefined;
      return this.#derivation.master(premaster, randoms, sessionHash);
    } finally {
      this.#connection.handshakeKeys.release(premaster);
    }
  }

  #verifyData(sender: Side): Uint8Array {
    const transcriptHash = this.#connection.transcript.hash(this.#inputs.suite.hash);
    return this.#derivation.verifyData(this.#master, sender, transcriptHash);
  }
}
