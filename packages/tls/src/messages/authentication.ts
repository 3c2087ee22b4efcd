import type { Reader } from '../codec/reader.ts';
import type { Writer } from '../codec/writer.ts';
import { defineMessage } from './handshake.ts';

/** A signature and the code point of its scheme. */
export interface DigitallySigned {
  readonly scheme: number;
  readonly signature: Uint8Array;
}

/** Reads a scheme and a signature. */
export function readSigned(reader: Reader): DigitallySigned {
  return { scheme: reader.uint(2), signature: reader.vector(2) };
}

/** Writes a scheme and a signature. */
export function writeSigned(writer: Writer, { scheme, signature }: DigitallySigned): Writer {
  return writer.uint(2, scheme).vector(2, signature);
}

/** RFC 8446 §4.4.3, RFC 5246 §7.4.8. */
export const certificateVerify = defineMessage('CertificateVerify', readSigned, writeSigned);

/** RFC 8446 §4.4.4, RFC 5246 §7.4.9. */
export const finished = defineMessage<Uint8Array>(
  'Finished',
  (reader) => reader.rest(),
  (writer, verifyData) => writer.bytes(verifyData),
);
