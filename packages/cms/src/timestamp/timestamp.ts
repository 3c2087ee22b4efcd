import { constructedTag, DerReader, LENIENT, primitiveTag, Tag } from '@anycurve/der';
import { isBytes } from '@anycurve/internal/arguments';
import type { Bytes } from '@anycurve/internal/bytes';
import type { GeneralName, KeyOptions, RawExtension } from '@anycurve/x509';
import { readExtensions, readGeneralName } from '@anycurve/x509/internal';
import { CmsError, reading } from '../errors.ts';
import { CONTENT_TYPES } from '../oids.ts';
import { checkOptions, is } from '../options.ts';
import type { ContentDigest } from '../signed/content.ts';
import { SignedData } from '../signed/signed-data.ts';
import { withoutWrapping } from '../signed/wrapping.ts';
import { retag } from '../syntax/attributes.ts';
import { readImprint, readVersion } from './imprint.ts';
import { readStatus } from './status.ts';

const EXTENSIONS = /* @__PURE__ */ constructedTag(1);

/** A time stamp (RFC 3161 §2.4.2). Reading one says nothing about trust: that is `verifyTimestamp`'s job. */
export class Timestamp {
  /** The encoding as it came: an authority's whole response, or only the token. */
  readonly der: Bytes;
  /** The token, which is a signed message. This is what a signature embeds. */
  readonly token: SignedData;
  /** The policy under which it was issued, as dotted text. */
  readonly policy: string;
  /** The digest that is stamped. */
  readonly imprint: ContentDigest;
  /** The number that the authority gave it. */
  readonly serialNumber: bigint;
  /** The time that it states. */
  readonly time: Date;
  /** By how many milliseconds that time may be off, if it says so. */
  readonly accuracy: number | undefined;
  /** Whether all stamps of this authority are in the order of their times, whatever the accuracy. */
  readonly ordering: boolean;
  /** The nonce of the request, if that had one. */
  readonly nonce: bigint | undefined;
  /** The name that the authority gives itself, if any. */
  readonly authority: GeneralName | undefined;
  /** Its extensions. */
  readonly extensions: readonly RawExtension[];

  private constructor(encoded: Uint8Array, token: SignedData, fields: DerReader) {
    this.der = encoded;
    this.token = token;
    readVersion(fields);
    this.policy = fields.oid();
    this.imprint = readImprint(fields);
    this.serialNumber = fields.integer();
    this.time = fields.generalizedTime();
    this.accuracy = fields.has(Tag.SEQUENCE) ? fields.sequence(readAccuracy) : undefined;
    this.ordering = fields.has(Tag.BOOLEAN) && fields.boolean();
    this.nonce = fields.has(Tag.INTEGER) ? fields.integer() : undefined;
    this.authority = fields.optionalExplicit(0, (name) => readGeneralName(name));
    const extensions = fields.has(EXTENSIONS) && retag(fields.element(), Tag.SEQUENCE);
    this.extensions = extensions ? DerReader.parse(extensions, readExtensions, LENIENT) : [];
  }

  /**
   * Reads an authority's response (`.tsr`) or a bare token (`.tst`), in DER, BER, PEM or base64.
   *
   * @example
   * ```ts
   * import { readFileSync } from 'node:fs';
   * import { createTimestampRequest, createTimestampResponse, Timestamp } from '@anycurve/cms';
   * import { Certificate, readPrivateKey } from '@anycurve/x509';
   *
   * const signingKey = readPrivateKey(readFileSync('tsa.key'));
   * const certificate = Certificate.parse(readFileSync('tsa.pem'));
   * const request = createTimestampRequest(readFileSync('message.txt'));
   * const response = createTimestampResponse(request, { signingKey, certificate, policy: '2.999.1', serialNumber: 7n });
   *
   * const { imprint, serialNumber } = Timestamp.parse(response);
   * console.log(imprint.hash, `${serialNumber}`); // SHA-256 7
   * ```
   * @throws A `CmsError`: `TIMESTAMP_REFUSED` for a response without a stamp; `UNSUPPORTED_FORMAT` for a request or
   * another kind of message; `MALFORMED`; `LIMIT_EXCEEDED`; or `INVALID_ARGUMENT`.
   */
  static parse(stamp: Uint8Array | string, options: KeyOptions = {}): Timestamp {
    checkOptions('Timestamp.parse', options, { allowWeak: is.boolean });
    const ber = isBytes(stamp) && stamp[0] === Tag.SEQUENCE ? stamp : withoutWrapping(stamp).ber;
    return reading('the time stamp', () => {
      const token = SignedData.fromBer(tokenIn(ber), undefined, options);
      const { contentType, unverifiedContent } = token;
      if (contentType !== CONTENT_TYPES.tstInfo || !unverifiedContent) {
        throw new CmsError('UNSUPPORTED_FORMAT', 'it is a signed message, but not a time stamp');
      }
      return DerReader.parseSequence(unverifiedContent, (fields) => new Timestamp(ber, token, fields), LENIENT);
    });
  }
}

/** A token begins with its content type, a response with its status, and a request with its version. */
function tokenIn(encoded: Uint8Array): Uint8Array {
  const first = new DerReader(encoded, LENIENT).enter().peekTag();
  if (first === Tag.OID) return encoded;
  if (first === Tag.INTEGER) {
    throw new CmsError('UNSUPPORTED_FORMAT', 'it is no time stamp, but perhaps a request for one');
  }
  const read = (fields: DerReader): Uint8Array => {
    readStatus(fields);
    return fields.element(Tag.SEQUENCE);
  };
  return DerReader.parseSequence(encoded, read, LENIENT);
}

function readAccuracy(fields: DerReader): number {
  const [seconds, milliseconds, microseconds] = [Tag.INTEGER, primitiveTag(0), primitiveTag(1)].map((tag) =>
    fields.has(tag) ? fields.smallInteger(tag) : 0,
  );
  return 1000 * seconds + milliseconds + microseconds / 1000;
}
