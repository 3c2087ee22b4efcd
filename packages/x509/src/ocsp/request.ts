import { DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Certificate } from '../certificates/certificate.ts';
import { reading } from '../errors.ts';
import { type Extension, readExtensions } from '../extensions/extensions.ts';
import type { FileContents } from '../formats/blocks.ts';
import { encodePem } from '../formats/pem.ts';
import { readSingle } from '../formats/single.ts';
import { withAllowance } from '../names/allowance.ts';
import { type GeneralName, readGeneralName } from '../names/general-name.ts';
import type { Signed } from '../signing/signed.ts';
import { identifies, type OcspCertificateId, readCertificateId } from './certificate-id.ts';
import { copyOf, nonceOf, readEntries, readSignature, readVersion } from './parts.ts';

const LABEL = 'OCSP REQUEST';

/** One certificate that a request asks about. */
export interface OcspQuestion extends OcspCertificateId {
  /** The extensions of this question alone. */
  readonly extensions: readonly Extension[];
}

/**
 * A request for the status of certificates (RFC 6960 §4.1). `createOcspRequest` makes one.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createOcspRequest, OcspRequest } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const body = createOcspRequest({ certificates: [1234n], issuer }).der;
 *
 * const request = OcspRequest.fromDer(body);
 * console.log(request.questions[0].serialNumber); // 1234n
 * ```
 */
export class OcspRequest {
  /** The encoding, which is the body of an HTTP POST. */
  readonly der: Uint8Array<ArrayBuffer>;
  /** The certificates that it asks about. */
  readonly questions: readonly OcspQuestion[];
  /** Every extension of the request itself, known or not. */
  readonly extensions: readonly Extension[];
  /** The bytes that the response should repeat, if there are any. */
  readonly nonce: Uint8Array<ArrayBuffer> | undefined;
  /** Who claims to be asking, if it says. */
  readonly requestor: GeneralName | undefined;
  /** The signature, in the rare request that has one. Reading does not check it: `signed.verifySignature` does. */
  readonly signed: Signed | undefined;
  /** The certificates that come with the signature. */
  readonly certificates: readonly Certificate[];

  private constructor(encoding: Uint8Array<ArrayBuffer>, outer: DerReader) {
    this.der = encoding;
    const tbs = outer.element(Tag.SEQUENCE);
    const fields = new DerReader(tbs, LENIENT).enter();
    readVersion(fields);
    this.requestor = fields.optionalExplicit(1, (inner) => withAllowance(() => readGeneralName(inner)));
    this.questions = readEntries(fields, readQuestion);
    this.extensions = fields.optionalExplicit(2, readExtensions) ?? [];
    fields.end();
    this.nonce = nonceOf(this.extensions);
    const signature = outer.optionalExplicit(0, (inner) =>
      inner.sequence((parts) => readSignature(parts, tbs, this.extensions)),
    );
    this.signed = signature?.signed;
    this.certificates = signature?.certificates ?? [];
  }

  /**
   * Reads a file in DER, PEM or base64, or the last part of the address of an HTTP GET.
   *
   * @throws An `X509Error`: `NOT_FOUND` if the file holds no request, `MALFORMED`, `LIMIT_EXCEEDED`, or
   * `INVALID_ARGUMENT` if it is neither text nor bytes.
   */
  static parse(contents: FileContents): OcspRequest {
    return OcspRequest.fromDer(readSingle(contents, LABEL));
  }

  /**
   * Reads exactly one request in DER. The bytes are copied.
   *
   * @throws An `X509Error`: `MALFORMED` if the bytes are anything else, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if they
   * are no `Uint8Array`.
   */
  static fromDer(der: Uint8Array): OcspRequest {
    const copy = copyOf(der);
    const read = (outer: DerReader): OcspRequest => new OcspRequest(copy, outer);
    return reading('the OCSP request', () => DerReader.parseSequence(copy, read, LENIENT));
  }

  /**
   * Finds the question about a certificate, or about a serial number of this issuer.
   *
   * @throws An `X509Error` with `INVALID_ARGUMENT` if the certificate names another issuer, or an argument is of the
   * wrong type.
   */
  find(certificate: Certificate | bigint, issuer: Certificate): OcspQuestion | undefined {
    return this.questions.find(identifies(certificate, issuer));
  }

  /** Gives the encoding as PEM. */
  toPem(): string {
    return encodePem(LABEL, this.der);
  }
}

function readQuestion(fields: DerReader): OcspQuestion {
  return { ...readCertificateId(fields), extensions: fields.optionalExplicit(0, readExtensions) ?? [] };
}
