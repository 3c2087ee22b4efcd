import { illegalParameter } from '../common/errors.ts';
import { ExtensionBlock } from './extension-block.ts';
import { defineMessage } from './handshake.ts';

/** RFC 8446 §4.6.1. */
export interface NewSessionTicket {
  readonly lifetimeSeconds: number;
  readonly ageOffset: number;
  readonly nonce: Uint8Array;
  readonly ticket: Uint8Array;
  readonly extensions: ExtensionBlock;
}

interface CertificateMessage {
  readonly context: Uint8Array;
  readonly entries: readonly { readonly der: Uint8Array; readonly extensions: ExtensionBlock }[];
}

/** RFC 8446 §4.3.1. */
export const encryptedExtensions = defineMessage<ExtensionBlock>(
  'EncryptedExtensions',
  (reader) => ExtensionBlock.read(reader),
  (writer, extensions) => extensions.write(writer),
);

/** RFC 8446 §4.3.2. */
export const certificateRequest = defineMessage<{ context: Uint8Array; extensions: ExtensionBlock }>(
  'CertificateRequest',
  (reader) => ({ context: reader.vector(1), extensions: ExtensionBlock.read(reader) }),
  (writer, { context, extensions }) => extensions.write(writer.vector(1, context)),
);

/** RFC 8446 §4.4.2. */
export const certificate = defineMessage<CertificateMessage>(
  'Certificate',
  (reader) => ({
    context: reader.vector(1),
    entries: reader.list(3, 0, (item) => ({ der: item.vector(3, 1), extensions: ExtensionBlock.read(item) })),
  }),
  (writer, { context, entries }) =>
    writer.vector(1, context).list(3, entries, ({ der, extensions }) => extensions.write(writer.vector(3, der))),
);

/** RFC 8446 §4.6.1. */
export const newSessionTicket = defineMessage<NewSessionTicket>(
  'NewSessionTicket',
  (reader) => ({
    lifetimeSeconds: reader.uint(4),
    ageOffset: reader.uint(4),
    nonce: reader.vector(1),
    ticket: reader.vector(2, 1),
    extensions: ExtensionBlock.read(reader),
  }),
  (writer, { lifetimeSeconds, ageOffset, nonce, ticket, extensions }) =>
    extensions.write(writer.uint(4, lifetimeSeconds).uint(4, ageOffset).vector(1, nonce).vector(2, ticket)),
);

/** RFC 8446 §4.6.3. */
export const keyUpdate = defineMessage<{ updateRequested: boolean }>(
  'KeyUpdate',
  (reader) => {
    const request = reader.uint(1);
    if (request > 1) throw illegalParameter(`the peer's KeyUpdate has the unknown request ${request}`);
    return { updateRequested: request === 1 };
  },
  (writer, { updateRequested }) => writer.uint(1, Number(updateRequested)),
);
