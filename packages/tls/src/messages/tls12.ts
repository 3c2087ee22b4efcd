import { Writer } from '../codec/writer.ts';
import { illegalParameter } from '../common/errors.ts';
import { type DigitallySigned, readSigned, writeSigned } from './authentication.ts';
import { type KeyShareEntry, stapledStatus } from './extensions.ts';
import { defineMessage, type MessageCodec, type MessageName } from './handshake.ts';

/** RFC 8422 §5.4. */
const NAMED_CURVE = 3;

/** RFC 5246 §7.4.4 and RFC 8422 §5.5, by the kind of key. */
export const CertificateType = { RSA: 1, ECDSA: 64 } as const;

interface CertificateRequest {
  readonly types: Uint8Array;
  readonly schemes: readonly number[];
  readonly authorities: readonly Uint8Array[];
}

function emptyMessage(name: MessageName): MessageCodec<undefined> {
  return defineMessage(
    name,
    () => undefined,
    () => undefined,
  );
}

function writeParameters(writer: Writer, { group, share }: KeyShareEntry): Writer {
  return writer.uint(1, NAMED_CURVE).uint(2, group).vector(1, share);
}

/** Returns what the server signs in its ServerKeyExchange (RFC 8422 §5.4). */
export function signedParameters(
  randoms: { client: Uint8Array; server: Uint8Array },
  entry: KeyShareEntry,
): Uint8Array {
  return Writer.build((writer) => writeParameters(writer.bytes(randoms.client).bytes(randoms.server), entry));
}

/** RFC 5246 §7.4.1.1. */
export const helloRequest = emptyMessage('HelloRequest');
/** RFC 5246 §7.4.5. */
export const serverHelloDone = emptyMessage('ServerHelloDone');

/** RFC 5246 §7.4.2. */
export const certificate = defineMessage<readonly Uint8Array[]>(
  'Certificate',
  (reader) => reader.list(3, 0, (item) => item.vector(3, 1)),
  (writer, chain) => writer.list(3, chain, (der) => writer.vector(3, der)),
);

/** RFC 8422 §5.4. */
export const serverKeyExchange = defineMessage<KeyShareEntry & DigitallySigned>(
  'ServerKeyExchange',
  (reader) => {
    if (reader.uint(1) !== NAMED_CURVE) throw illegalParameter("the server's key exchange is not on a named group");
    return { group: reader.uint(2), share: reader.vector(1, 1), ...readSigned(reader) };
  },
  (writer, body) => writeSigned(writeParameters(writer, body), body),
);

/** RFC 5246 §7.4.4. */
export const certificateRequest = defineMessage<CertificateRequest>(
  'CertificateRequest',
  (reader) => ({
    types: reader.vector(1, 1),
    schemes: reader.codePoints(2),
    authorities: reader.list(2, 0, (item) => item.vector(2, 1)),
  }),
  (writer, { types, schemes, authorities }) =>
    writer
      .vector(1, types)
      .codePoints(2, schemes)
      .list(2, authorities, (name) => writer.vector(2, name)),
);

/** RFC 8422 §5.7. */
export const clientKeyExchange = defineMessage<Uint8Array>(
  'ClientKeyExchange',
  (reader) => reader.vector(1, 1),
  (writer, share) => writer.vector(1, share),
);

/** RFC 5077 §3.3. An empty ticket means that the server changed its mind. */
export const newSessionTicket = defineMessage<{ lifetimeSeconds: number; ticket: Uint8Array }>(
  'NewSessionTicket',
  (reader) => ({ lifetimeSeconds: reader.uint(4), ticket: reader.vector(2) }),
  (writer, { lifetimeSeconds, ticket }) => writer.uint(4, lifetimeSeconds).vector(2, ticket),
);

/** RFC 6066 §8. */
export const certificateStatus = defineMessage('CertificateStatus', stapledStatus.read, stapledStatus.write);
