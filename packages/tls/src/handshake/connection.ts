import { EMPTY, toHex } from '@anycurve/internal/bytes';
import type { SecretKey } from '@anycurve/spi';
import type { TlsVersion } from '../algorithms/versions.ts';
import type { Eventually } from '../common/pending.ts';
import type { Side } from '../common/side.ts';
import type { ConnectionSettings } from '../config/connection-settings.ts';
import type { Settings } from '../config/settings.ts';
import { KeyRing } from '../crypto/key-ring.ts';
import { finished } from '../messages/authentication.ts';
import type { HandshakeMessage, MessageCodec } from '../messages/handshake.ts';
import type { ClientHello } from '../messages/hello.ts';
import { RecordReader } from '../record/record-reader.ts';
import { RecordWriter } from '../record/record-writer.ts';
import type { TlsSession } from '../session/tls-session.ts';
import { Transcript } from './transcript.ts';

/** What the engine needs of the last state. Only `Connected` implements it, which takes the proofs of a handshake. */
export interface Established {
  readonly session: TlsSession;
  /** Whether `prepareToWrite` has something to queue. */
  readonly wantsToWrite: boolean;
  /** Queues whatever has to go out before the next application data. */
  prepareToWrite(): void;
  updateKeys(askPeer: boolean): void;
  exportKeyingMaterial(label: string, length: number, context: Uint8Array | undefined): Uint8Array;
}

/** What the states of one connection share: its settings, its record layer, its transcript and its keys. */
export class Connection {
  readonly side: Side;
  /** Only `onClientHello` may replace these two. */
  settings: Settings;
  options: ConnectionSettings;
  readonly reader = new RecordReader();
  readonly writer = new RecordWriter();
  readonly transcript = new Transcript();
  /** Keys that are destroyed when the handshake ends. */
  readonly handshakeKeys = new KeyRing();
  /** Keys that are destroyed when the connection ends. */
  readonly lastingKeys = new KeyRing();

  keyLog: ((line: string) => void) | undefined;
  /** Lets an adapter fit a server's settings to the first ClientHello, before anything but the version is chosen. */
  onClientHello: ((hello: ClientHello) => Eventually<void>) | undefined;
  /** Whether a server of TLS 1.3 gives a new ticket to a client that has resumed. */
  renewsTickets = true;
  /** Whether a client of TLS 1.2 goes on with a server that lacks RFC 5746, as its §4.1 allows. */
  allowsLegacyServer = false;
  /** The verify_data of our Finished, and of the peer's once it has been checked. */
  readonly finished: { sent?: Uint8Array; received?: Uint8Array } = {};
  /** Known from the peer's hello on. */
  version: TlsVersion | undefined;
  clientRandom: Uint8Array = EMPTY;
  /** The last state, once it is reached. */
  connected: Established | undefined;
  /** Where this connection's TLS 1.2 session is cached. A fatal alert removes it (RFC 5246 §7.2.2). */
  cachedAs: string | undefined;
  /** Set once our last alert is queued. Nothing may follow that. */
  outboundClosed = false;

  constructor(side: Side, settings: Settings, options: ConnectionSettings) {
    this.side = side;
    this.settings = settings;
    this.options = options;
    this.keyLog = options.keyLog;
  }

  /** Queues a handshake message, and adds it to the transcript. */
  send<Body>(codec: MessageCodec<Body>, body: Body): void {
    this.sendEncoded(codec.encode(body));
  }

  sendEncoded(message: HandshakeMessage): void {
    this.transcript.add(message);
    this.writer.queueMessage(message);
  }

  sendFinished(verifyData: Uint8Array): void {
    this.finished.sent = verifyData;
    this.send(finished, verifyData);
  }

  /** Decodes a message that must be of the codec's kind, and adds it to the transcript. */
  receive<Body>(codec: MessageCodec<Body>, message: HandshakeMessage): Body {
    const body = codec.decode(message);
    this.transcript.add(message);
    return body;
  }

  /** Ends the handshake: from here on application data may pass. */
  establish<State extends Established>(connected: State): State {
    this.connected = connected;
    this.handshakeKeys.destroy();
    this.transcript.clear();
    return connected;
  }

  /** Writes a line of the key log, if there is one and the secret can leave its provider. */
  logSecret(label: string, secret: SecretKey): void {
    const { keyLog } = this;
    const bytes = keyLog && secret.getEncoded();
    if (bytes) keyLog(`${label} ${toHex(this.clientRandom)} ${toHex(bytes)}\n`);
  }

  /** Destroys every key. A provider that fails at this, such as a token that was pulled out, stops nothing. */
  destroyKeys(): void {
    for (const owner of [this.handshakeKeys, this.lastingKeys, this.reader, this.writer.protection]) {
      try {
        owner.destroy();
      } catch {
        continue;
      }
    }
  }
}
