import { utf8 } from '@anycurve/internal/bytes';
import type { Reader } from '../codec/reader.ts';
import { ExtensionBlock } from './extension-block.ts';
import { defineMessage } from './handshake.ts';

/** The length of the random in a hello. */
export const RANDOM_BYTES = 32;
/** The longest session ID, and the length of ours. */
export const SESSION_ID_BYTES = 32;
/** The null compression method. */
export const NO_COMPRESSION = 0;

/** The random of a ServerHello that is a HelloRetryRequest: the SHA-256 of that word (RFC 8446 §4.1.3). */
// prettier-ignore
export const RETRY_RANDOM = Uint8Array.of(
  0xcf, 0x21, 0xad, 0x74, 0xe5, 0x9a, 0x61, 0x11, 0xbe, 0x1d, 0x8c, 0x02, 0x1e, 0x65, 0xb8, 0x91,
  0xc2, 0xa2, 0x11, 0x16, 0x7a, 0xbb, 0x8c, 0x5e, 0x07, 0x9e, 0x09, 0xe2, 0xc8, 0xa8, 0x33, 0x9c,
);

/** How the random of a TLS 1.3 server ends when it speaks TLS 1.2 (RFC 8446 §4.1.3). */
export const DOWNGRADE_MARK = utf8('DOWNGRD\x01');

interface Hello {
  readonly legacyVersion: number;
  readonly random: Uint8Array;
  readonly sessionId: Uint8Array;
  readonly extensions: ExtensionBlock;
}

/** RFC 8446 §4.1.2. */
export interface ClientHello extends Hello {
  readonly cipherSuites: readonly number[];
  readonly compressionMethods: Uint8Array;
}

/** RFC 8446 §4.1.3. */
export interface ServerHello extends Hello {
  readonly cipherSuite: number;
  readonly compressionMethod: number;
}

/** Before TLS 1.3 a hello may end without an extension block. */
function readOptionalExtensions(reader: Reader): ExtensionBlock {
  return reader.isDone ? new ExtensionBlock() : ExtensionBlock.read(reader);
}

/** The same in both versions. */
export const clientHello = defineMessage<ClientHello>(
  'ClientHello',
  (reader) => ({
    legacyVersion: reader.uint(2),
    random: reader.bytes(RANDOM_BYTES),
    sessionId: reader.vector(1, 0, SESSION_ID_BYTES),
    cipherSuites: reader.codePoints(2),
    compressionMethods: reader.vector(1, 1),
    extensions: readOptionalExtensions(reader),
  }),
  (writer, hello) => {
    writer.uint(2, hello.legacyVersion).bytes(hello.random).vector(1, hello.sessionId);
    writer.codePoints(2, hello.cipherSuites).vector(1, hello.compressionMethods);
    hello.extensions.write(writer);
  },
);

/** The same in both versions, and for a HelloRetryRequest. */
export const serverHello = defineMessage<ServerHello>(
  'ServerHello',
  (reader) => ({
    legacyVersion: reader.uint(2),
    random: reader.bytes(RANDOM_BYTES),
    sessionId: reader.vector(1, 0, SESSION_ID_BYTES),
    cipherSuite: reader.uint(2),
    compressionMethod: reader.uint(1),
    extensions: readOptionalExtensions(reader),
  }),
  (writer, hello) => {
    writer.uint(2, hello.legacyVersion).bytes(hello.random).vector(1, hello.sessionId);
    writer.uint(2, hello.cipherSuite).uint(1, hello.compressionMethod);
    hello.extensions.write(writer);
  },
);
