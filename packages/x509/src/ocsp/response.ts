import { constructedTag, DerReader, LENIENT, primitiveTag, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import type { Certificate } from '../certificates/certificate.ts';
import { reading, X509Error } from '../errors.ts';
import { type Extension, readExtensions } from '../extensions/extensions.ts';
import { reasonCode, type RevocationReason } from '../extensions/revocation.ts';
import type { FileContents } from '../formats/blocks.ts';
import { encodePem } from '../formats/pem.ts';
import { readSingle } from '../formats/single.ts';
import { Name } from '../names/name.ts';
import type { Signed } from '../signing/signed.ts';
import { identifies, type OcspCertificateId, readCertificateId } from './certificate-id.ts';
import { copyOf, nonceOf, readEntries, readSignature, readVersion } from './parts.ts';

const LABEL = 'OCSP RESPONSE';

/** The one type of response (RFC 6960 §4.2.1). */
export const BASIC_RESPONSE_OID = '1.3.6.1.5.5.7.48.1.1';

/** Whether the responder answers, or why not. */
export type OcspResponseStatus =
  'successful' | 'malformedRequest' | 'internalError' | 'tryLater' | 'sigRequired' | 'unauthorized';

/** The values of OCSPResponseStatus, which skip 4. */
export const RESPONSE_STATUSES: readonly (OcspResponseStatus | undefined)[] = [
  'successful',
  'malformedRequest',
  'internalError',
  'tryLater',
  undefined,
  'sigRequired',
  'unauthorized',
];

/** What a response says about one certificate. */
export interface OcspAnswer extends OcspCertificateId {
  /** `good` means no more than "not revoked". */
  readonly status: 'good' | 'revoked' | 'unknown';
  /** When it was revoked, if it was. */
  readonly revocationDate?: Date;
  /** Why it was revoked, if the response says. */
  readonly reason?: RevocationReason;
  /** When this was known to be true. */
  readonly thisUpdate: Date;
  /** When newer word is due, if it says. */
  readonly nextUpdate: Date | undefined;
  /** The extensions of this answer alone. */
  readonly extensions: readonly Extension[];
}

/** How a response names its signer: in one of two ways. */
export interface OcspResponderId {
  /** The subject of the signer's certificate. */
  readonly name?: Name;
  /** The SHA-1 hash of the signer's key. */
  readonly keyHash?: Bytes;
}

/**
 * * A responder's word on certificates (RFC 6960 §4.2). Reading one says nothing about trust: that is the job of
 * `verifyChain` or `verifyOcspResponse`. Unless its `status` is `successful`, it holds nothing else.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createOcspResponse, OcspResponse, readPrivateKey } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const signingKey = readPrivateKey(readFileSync('ca.key'));
 * const body = createOcspResponse({ issuer, signingKey, answers: [{ certificate: 1234n, status: 'good' }] }).der;
 *
 * const response = OcspResponse.fromDer(body);
 * console.log(response.status, response.answers[0].serialNumber); // successful 1234n
 * ```
 */
export class OcspResponse {
  /** The encoding. */
  readonly der: Uint8Array<ArrayBuffer>;
  /** Whether the responder answers. This is not signed, and is not the status of any certificate. */
  readonly status: OcspResponseStatus;
  /** Who claims to have signed it. */
  readonly responder: OcspResponderId | undefined;
  /** When it was signed. */
  readonly producedAt: Date | undefined;
  /** What it says about each certificate. */
  readonly answers: readonly OcspAnswer[] = [];
  /** Every extension of the response itself, known or not. */
  readonly extensions: readonly Extension[] = [];
  /** The bytes of a request that it repeats, if there are any. */
  readonly nonce: Uint8Array<ArrayBuffer> | undefined;
  /** The signed bytes, the algorithm and the signature. */
  readonly signed: Signed | undefined;
  /** The certificates that come with it, such as that of a delegated responder. The signature does not cover them. */
  readonly certificates: readonly Certificate[] = [];

  private constructor(encoding: Uint8Array<ArrayBuffer>, outer: DerReader) {
    this.der = encoding;
    const code = outer.smallInteger(Tag.ENUMERATED);
    const status = RESPONSE_STATUSES[code];
    if (!status) throw new X509Error('MALFORMED', `an OCSP response cannot have the status ${code}`);
    this.status = status;
    if (status !== 'successful') return;

    const basic = outer.explicit(0, (inner) => inner.sequence(enterBasicResponse));
    const tbs = basic.element(Tag.SEQUENCE);
    const fields = new DerReader(tbs, LENIENT).enter();
    readVersion(fields);
    this.responder = readResponderId(fields);
    this.producedAt = fields.generalizedTime();
    this.answers = readEntries(fields, readAnswer);
    this.extensions = fields.optionalExplicit(1, readExtensions) ?? [];
    fields.end();
    this.nonce = nonceOf(this.extensions);
    ({ signed: this.signed, certificates: this.certificates } = readSignature(basic, tbs, this.extensions));
    basic.end();
  }

  /**
   * Reads a file in DER, PEM or base64.
   *
   * @throws An `X509Error`: `NOT_FOUND` if the file holds no response, `UNSUPPORTED_FORMAT` if that is of an unknown
   * type, `MALFORMED`, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if it is neither text nor bytes.
   */
  static parse(contents: FileContents): OcspResponse {
    return OcspResponse.fromDer(readSingle(contents, LABEL));
  }

  /**
   * Reads exactly one response in DER, as a protocol sends it. The bytes are copied.
   *
   * @throws An `X509Error`: `MALFORMED` if the bytes are anything else, `UNSUPPORTED_FORMAT` for a response of an
   * unknown type, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if they are no `Uint8Array`.
   */
  static fromDer(der: Uint8Array): OcspResponse {
    const copy = copyOf(der);
    const read = (outer: DerReader): OcspResponse => new OcspResponse(copy, outer);
    return reading('the OCSP response', () => DerReader.parseSequence(copy, read, LENIENT));
  }

  /**
   * Finds the answer about a certificate, or about a serial number of this issuer. Of several, one that revokes counts.
   * It checks nothing about the response.
   *
   * @throws An `X509Error` with `INVALID_ARGUMENT` if the certificate names another issuer, or an argument is of the
   * wrong type.
   */
  find(certificate: Certificate | bigint, issuer: Certificate): OcspAnswer | undefined {
    const answers = this.answers.filter(identifies(certificate, issuer));
    return answers.find(({ status }) => status === 'revoked') ?? answers[0];
  }

  /** Gives the encoding as PEM. */
  toPem(): string {
    return encodePem(LABEL, this.der);
  }
}

function enterBasicResponse(fields: DerReader): DerReader {
  const type = fields.oid();
  if (type === BASIC_RESPONSE_OID) return DerReader.parse(fields.octetString(), (reader) => reader.enter(), LENIENT);
  throw new X509Error('UNSUPPORTED_FORMAT', `the OCSP response is of the unknown type ${type}`);
}

function readResponderId(fields: DerReader): OcspResponderId {
  const name = fields.optionalExplicit(1, (inner) => Name.fromDer(inner.reframedElement()));
  return name ? { name } : { keyHash: fields.explicit(2, (inner) => inner.octetString()) };
}

function readAnswer(fields: DerReader): OcspAnswer {
  return {
    ...readCertificateId(fields),
    ...readStatus(fields),
    thisUpdate: fields.generalizedTime(),
    nextUpdate: fields.optionalExplicit(0, (inner) => inner.generalizedTime()),
    extensions: fields.optionalExplicit(1, readExtensions) ?? [],
  };
}

function readStatus(fields: DerReader): Pick<OcspAnswer, 'status' | 'revocationDate' | 'reason'> {
  if (fields.has(constructedTag(1))) {
    const info = fields.enter(constructedTag(1));
    const [revocationDate, reason] = [info.generalizedTime(), info.optionalExplicit(0, reasonCode.read)];
    info.end();
    return { status: 'revoked', revocationDate, reason };
  }
  const isGood = fields.has(primitiveTag(0));
  fields.null(primitiveTag(isGood ? 0 : 2));
  return { status: isGood ? 'good' : 'unknown' };
}
