import { fromHex } from '@anycurve/internal/bytes';
import type { Card, Message, Setup, Side } from '../../protocol.ts';
import { digits } from '../facts.ts';
import { Cursor } from './cursor.ts';
import { type Decrypter, tls12Decrypter, tls13Decrypter, type TlsRecord } from './decrypter.ts';
import type { Endpoint } from './endpoint.ts';
import { describeAlert, describeCipherChange, describeData, describeHandshake } from './messages.ts';
import { ContentType, HandshakeType } from './names.ts';

/** A message's explanation, and its body. */
type Described = [Card, Uint8Array];

/** Reads a connection as a packet analyser does: from the bytes on the wire, and the key log of their sender. */
export class Observer {
  readonly #isTls13: boolean;
  readonly #randoms: Record<Side, Uint8Array> = { client: new Uint8Array(), server: new Uint8Array() };
  readonly #decrypters: Partial<Record<Side, Decrypter>> = {};

  constructor(version: Setup['version']) {
    this.#isTls13 = version === 'TLSv1.3';
  }

  /** Explains the messages of a flight. */
  read(sender: Endpoint, wire: Uint8Array): Message[] {
    return new Cursor(wire).each((cursor) => this.#readRecord(sender, cursor)).flat();
  }

  #readRecord(sender: Endpoint, cursor: Cursor): Message[] {
    const type = cursor.number(1);
    cursor.number(2); // The record's version, which means nothing.
    const outer: TlsRecord = { type, body: cursor.vector(2).bytes() };
    const decrypt = this.#decrypterFor(sender, type);
    const record = decrypt?.(outer) ?? outer;
    return this.#describe(sender, record).map(([card, bytes]) => ({
      ...card,
      facts: [...card.facts, digits(decrypt ? 'Body, decrypted' : 'Body', bytes)],
      bytes: bytes.length,
      encrypted: decrypt !== undefined,
    }));
  }

  /** TLS 1.3 disguises whatever it encrypts as application data. TLS 1.2 encrypts all after ChangeCipherSpec. */
  #decrypterFor(sender: Endpoint, type: number): Decrypter | undefined {
    if (!this.#isTls13) return this.#decrypters[sender.side];
    if (type !== ContentType.applicationData) return undefined;
    return (this.#decrypters[sender.side] ??= tls13Decrypter(trafficSecret(sender, 'HANDSHAKE_TRAFFIC_SECRET')));
  }

  #describe(sender: Endpoint, { type, body }: TlsRecord): Described[] {
    // No message here is long enough to span records.
    if (type === ContentType.handshake) return new Cursor(body).each((cursor) => this.#readHandshake(sender, cursor));
    if (type === ContentType.alert) return [[describeAlert(body), body]];
    if (type === ContentType.applicationData) return [[describeData(body), body]];
    if (!this.#isTls13) {
      this.#decrypters[sender.side] = tls12Decrypter(secret(sender, 'CLIENT_RANDOM'), this.#randoms, sender.side);
    }
    return [[describeCipherChange(this.#isTls13), body]];
  }

  #readHandshake(sender: Endpoint, cursor: Cursor): Described {
    const [type, body] = [cursor.number(1), cursor.vector(3).bytes()];
    if (type === HandshakeType.clientHello || type === HandshakeType.serverHello) {
      this.#randoms[sender.side] = body.slice(2, 34);
    }
    if (type === HandshakeType.finished && this.#isTls13) {
      this.#decrypters[sender.side] = tls13Decrypter(trafficSecret(sender, 'TRAFFIC_SECRET_0'));
    }
    return [describeHandshake(type, new Cursor(body), this.#isTls13), body];
  }
}

function trafficSecret(sender: Endpoint, stage: string): Uint8Array {
  return secret(sender, `${sender.side.toUpperCase()}_${stage}`);
}

function secret({ side, secrets }: Endpoint, label: string): Uint8Array {
  const value = secrets.get(label);
  if (value === undefined) throw new Error(`the ${side} has not logged ${label}`);
  return fromHex(value);
}
