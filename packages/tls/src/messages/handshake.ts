import { Reader } from '../codec/reader.ts';
import { Writer } from '../codec/writer.ts';
import { unexpectedMessage } from '../common/errors.ts';

/** RFC 8446 §4, RFC 5246 §7.4 and RFC 6066 §8. */
export const HandshakeType = {
  HelloRequest: 0,
  ClientHello: 1,
  ServerHello: 2,
  NewSessionTicket: 4,
  EncryptedExtensions: 8,
  Certificate: 11,
  ServerKeyExchange: 12,
  CertificateRequest: 13,
  ServerHelloDone: 14,
  CertificateVerify: 15,
  ClientKeyExchange: 16,
  Finished: 20,
  CertificateStatus: 22,
  KeyUpdate: 24,
  MessageHash: 254,
} as const;

/** The name of a handshake message. */
export type MessageName = keyof typeof HandshakeType;

/** A type and a 24-bit length. */
export const MESSAGE_HEADER_BYTES = 4;

/** One whole handshake message, header included, as it enters the transcript. */
export type HandshakeMessage = Uint8Array;

/** Translates one kind of handshake message to and from its bytes. */
export interface MessageCodec<Body> {
  /** Whether `message` is of this kind. */
  matches(message: HandshakeMessage): boolean;
  /** Throws unexpected_message for another kind of message, and decode_error for a malformed one. */
  decode(message: HandshakeMessage): Body;
  encode(body: Body): HandshakeMessage;
}

/** Makes the codec of a message from the reader and the writer of its body. */
export function defineMessage<Body>(
  name: MessageName,
  read: (reader: Reader) => Body,
  write: (writer: Writer, body: Body) => unknown,
): MessageCodec<Body> {
  const type = HandshakeType[name];
  return {
    matches: (message) => message[0] === type,
    decode(message) {
      if (message[0] !== type)
        throw unexpectedMessage(`expected ${name}, but the peer sent ${describeMessage(message)}`);
      return Reader.parse(message.subarray(MESSAGE_HEADER_BYTES), `the peer's ${name}`, read);
    },
    encode: (body) => Writer.build((writer) => writer.uint(1, type).nested(3, () => write(writer, body))),
  };
}

/** Names a message for an error. */
export function describeMessage(message: HandshakeMessage): string {
  const known = Object.entries(HandshakeType).find(([, type]) => type === message[0]);
  return known?.[0] ?? `a handshake message of type ${message[0]}`;
}
