import type { SecretKey } from '@anycurve/spi';
import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import { opposite, type Side } from '../common/side.ts';
import { expandSecret, finishedMac, type KeySchedule, trafficKeys } from '../crypto/key-schedule.ts';
import type { Connection } from '../handshake/connection.ts';
import { VerifiedFinished } from '../handshake/proofs.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { Tls13Protection } from '../record/protection.ts';

function protectionOf(suite: CipherSuite, secret: SecretKey): Tls13Protection {
  const { key, iv } = trafficKeys(suite, secret);
  return new Tls13Protection(key, iv);
}

/** The keys of a TLS 1.3 handshake, from the ServerHello to the two Finished messages. */
export class HandshakeKeys {
  readonly #connection: Connection;
  readonly #suite: CipherSuite;
  readonly #schedule: KeySchedule;
  readonly #secrets: Record<Side, SecretKey>;

  /** Takes a schedule at its early secret and protects both directions. The transcript must end in the ServerHello. */
  constructor(connection: Connection, suite: CipherSuite, schedule: KeySchedule, sharedSecret: SecretKey) {
    const { handshakeKeys, side } = connection;
    this.#connection = connection;
    this.#suite = suite;
    this.#schedule = handshakeKeys.hold(schedule);
    schedule.advance(sharedSecret);
    sharedSecret.destroy();

    const hash = connection.transcript.hash(suite.hash);
    this.#secrets = {
      client: handshakeKeys.hold(schedule.derive('c hs traffic', hash)),
      server: handshakeKeys.hold(schedule.derive('s hs traffic', hash)),
    };
    connection.logSecret('CLIENT_HANDSHAKE_TRAFFIC_SECRET', this.#secrets.client);
    connection.logSecret('SERVER_HANDSHAKE_TRAFFIC_SECRET', this.#secrets.server);
    connection.writer.changeProtection(protectionOf(suite, this.#secrets[side]));
    connection.reader.changeProtection(protectionOf(suite, this.#secrets[opposite(side)]));
  }

  sendFinished(): void {
    this.#connection.sendFinished(this.#verifyData(this.#connection.side));
  }

  checkFinished(message: HandshakeMessage): VerifiedFinished {
    return VerifiedFinished.check(this.#connection, message, this.#verifyData(opposite(this.#connection.side)));
  }

  /** The transcript must end in the server's Finished. */
  deriveApplicationKeys(): ApplicationKeys {
    this.#schedule.advance();
    return new ApplicationKeys(this.#connection, this.#suite, this.#schedule);
  }

  /** The transcript must end in the client's Finished. */
  deriveResumptionSecret(): SecretKey {
    return this.#schedule.derive('res master', this.#connection.transcript.hash(this.#suite.hash));
  }

  #verifyData(sender: Side): Uint8Array {
    return finishedMac(this.#suite.hash, this.#secrets[sender], this.#connection.transcript.hash(this.#suite.hash));
  }
}

/** The secrets that outlive a TLS 1.3 handshake. */
export class ApplicationKeys {
  readonly exporterSecret: SecretKey;
  readonly #connection: Connection;
  readonly #suite: CipherSuite;
  readonly #secrets: Record<Side, SecretKey>;

  /** Takes a schedule at its master secret. */
  constructor(connection: Connection, suite: CipherSuite, schedule: KeySchedule) {
    const hash = connection.transcript.hash(suite.hash);
    const derive = (label: string, logLabel: string): SecretKey => {
      const secret = connection.lastingKeys.hold(schedule.derive(label, hash));
      connection.logSecret(logLabel, secret);
      return secret;
    };
    this.#connection = connection;
    this.#suite = suite;
    this.#secrets = {
      client: derive('c ap traffic', 'CLIENT_TRAFFIC_SECRET_0'),
      server: derive('s ap traffic', 'SERVER_TRAFFIC_SECRET_0'),
    };
    this.exporterSecret = derive('exp master', 'EXPORTER_SECRET');
  }

  /** Puts the current secret of `sender` to use. */
  protect(sender: Side): void {
    const { side, reader, writer } = this.#connection;
    (sender === side ? writer : reader).changeProtection(protectionOf(this.#suite, this.#secrets[sender]));
  }

  /** Replaces the secret of `sender` with its successor (RFC 8446 §7.2). */
  update(sender: Side): void {
    const { lastingKeys } = this.#connection;
    const previous = this.#secrets[sender];
    this.#secrets[sender] = lastingKeys.hold(expandSecret(this.#suite.hash, previous, 'traffic upd'));
    lastingKeys.release(previous);
    this.protect(sender);
  }
}
