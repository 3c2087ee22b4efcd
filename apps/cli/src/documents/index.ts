import { CmsError, readEnvelope, SignedData, Timestamp, TimestampRequest } from '@anycurve/cms';
import { fromUtf8, utf8 } from '@anycurve/internal/bytes';
import { type Item, OcspRequest, OcspResponse, X509Error } from '@anycurve/x509';
import type { Document } from './document.ts';
import { describeEnvelope } from './envelope.ts';
import { describeOcspRequest, describeOcspResponse } from './ocsp.ts';
import { describePassportFile } from './passport.ts';
import { describeSignedData } from './signers.ts';
import { describeTimestamp, describeTimestampRefusal, describeTimestampRequest } from './timestamp.ts';

export type { Document } from './document.ts';

/** Weak keys are read, so that they can be shown as weak. */
const READING = { allowWeak: true };
/** What the head of a mail says if it holds S/MIME. */
const SMIME = /^content-type:\s*(multipart\/signed|application\/(x-)?pkcs7)/im;
const MAIL_HEAD_BYTES = 2 ** 16;

type Reader = (bytes: Uint8Array, isMail: boolean) => Document | undefined;

/** A time stamp goes before other signed messages, since it is one too. */
const MESSAGE_READERS: Reader[] = [readTimestamp, readSigned, (bytes) => describeEnvelope(readEnvelope(bytes))];
const OTHER_READERS: Reader[] = [
  (bytes) => describeTimestampRequest(TimestampRequest.parse(bytes)),
  (bytes) => describeOcspResponse(OcspResponse.parse(bytes)),
  (bytes) => describeOcspRequest(OcspRequest.parse(bytes)),
];

/**
 * Offers a file to the parser of each kind of document. It gives `undefined` if none takes it, or if it is a mere bundle
 * of certificates. It throws only for a file that is plainly a mail, a ZIP file or a passport's, and is damaged.
 */
export async function readDocument(contents: Uint8Array | string): Promise<Document | undefined> {
  const bytes = typeof contents === 'string' ? utf8(contents) : contents;
  const head = fromUtf8(bytes.subarray(0, MAIL_HEAD_BYTES));
  if (head.startsWith('PK\x03\x04') || head.startsWith('PK\x05\x06')) return readArchive(bytes);
  const passportFile = describePassportFile(bytes);
  if (passportFile) return passportFile;
  const isMail = SMIME.test(head);
  const refusals: (CmsError | X509Error)[] = [];
  for (const read of isMail ? MESSAGE_READERS : [...MESSAGE_READERS, ...OTHER_READERS]) {
    try {
      return read(bytes, isMail);
    } catch (error) {
      if (!(error instanceof CmsError || error instanceof X509Error)) throw error;
      refusals.push(error);
    }
  }
  if (isMail) throw refusals.findLast(({ code }) => code !== 'UNSUPPORTED_FORMAT') ?? refusals.at(-1);
  // A JAR may begin with the script that starts it.
  return head.startsWith('#!') ? readArchive(bytes).catch(() => undefined) : undefined;
}

/** Gives the certificates and CRLs in a document, as if they had been read from a bundle. */
export function itemsIn({ carried }: Document): Item[] {
  const origin = { format: carried?.format as Item['format'], encrypted: false };
  return [
    ...(carried?.certificates ?? []).map((certificate): Item => ({ type: 'certificate', certificate, ...origin })),
    ...(carried?.crls ?? []).map((crl): Item => ({ type: 'crl', crl, ...origin })),
  ];
}

function readSigned(bytes: Uint8Array, isMail: boolean): Document | undefined {
  const message = SignedData.parse(bytes, READING);
  const isBundle = message.signers.length === 0 && !message.unverifiedContent?.length;
  return isBundle && !isMail ? undefined : describeSignedData(message);
}

function readTimestamp(bytes: Uint8Array): Document {
  try {
    const stamp = Timestamp.parse(bytes, READING);
    // A response puts its status before the token.
    const isToken = stamp.token.der.byteOffset === stamp.der.byteOffset;
    return describeTimestamp(stamp, isToken ? 'Token' : 'Response');
  } catch (error) {
    if (error instanceof CmsError && error.code === 'TIMESTAMP_REFUSED') return describeTimestampRefusal(error.message);
    throw error;
  }
}

async function readArchive(bytes: Uint8Array): Promise<Document> {
  const [{ readJar }, { describeJar }] = await Promise.all([import('@anycurve/jar'), import('./jar.ts')]);
  return describeJar(await readJar(bytes, READING));
}
