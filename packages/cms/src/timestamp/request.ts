import { constructedTag, der, DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { SecureRandom } from '@anycurve/spi';
import { reading, writing } from '../errors.ts';
import { checkOptions, is, requireBytes, type Rules } from '../options.ts';
import { Content, type ContentDigest } from '../signed/content.ts';
import { checkHashStrength, standardHash } from '../signed/hashes.ts';
import { encodeImprint, readImprint, readVersion, VERSION } from './imprint.ts';

/** What to ask of a time-stamping authority. */
export interface TimestampRequestOptions {
  /** The hash function. By default SHA-256, or that of the digest that is given. */
  hash?: string;
  /** The policy under which the stamp must be issued, as dotted text. By default the authority chooses. */
  policy?: string;
  /** Whether the answer must repeat a fresh random number, which shows that it is new. By default it must. */
  nonce?: boolean;
  /** Whether the stamp should carry the authority's certificate. By default it should. */
  wantsCertificate?: boolean;
  /** Allow SHA-1. */
  allowLegacy?: boolean;
}

const RULES: Rules<TimestampRequestOptions> = {
  hash: is.string,
  policy: is.string,
  nonce: is.boolean,
  wantsCertificate: is.boolean,
  allowLegacy: is.boolean,
};

/** The size that RFC 3161 §2.4.1 suggests, and that every authority takes. */
const NONCE_BYTES = 8;
const EXTENSIONS = /* @__PURE__ */ constructedTag(0);

/** A request for a time stamp (RFC 3161 §2.4.1). It holds a digest, and nothing else of the content. */
export class TimestampRequest {
  /** The encoding, to be sent to the authority. */
  readonly der: Bytes;
  /** The digest that is to be stamped. */
  readonly imprint: ContentDigest;
  /** The policy that is asked for, as dotted text. */
  readonly policy: string | undefined;
  /** The number that the answer must repeat. */
  readonly nonce: bigint | undefined;
  /** Whether the stamp should carry the authority's certificate. */
  readonly wantsCertificate: boolean;
  /** Whether it has extensions. No standard defines one. */
  readonly hasExtensions: boolean;
  /** The imprint as it came, which the stamp must repeat. @internal */
  readonly encodedImprint: Uint8Array;

  private constructor(encoded: Uint8Array, fields: DerReader) {
    this.der = encoded;
    readVersion(fields);
    this.encodedImprint = fields.reframedElement(Tag.SEQUENCE);
    this.imprint = DerReader.parse(this.encodedImprint, readImprint, LENIENT);
    this.policy = fields.has(Tag.OID) ? fields.oid() : undefined;
    this.nonce = fields.has(Tag.INTEGER) ? fields.integer() : undefined;
    this.wantsCertificate = fields.has(Tag.BOOLEAN) && fields.boolean();
    this.hasExtensions = fields.has(EXTENSIONS) && fields.contents().length > 0;
  }

  /**
   * Reads a request in DER, such as a `.tsq` file.
   *
   * @example
   * ```ts
   * import { readFileSync } from 'node:fs';
   * import { createTimestampRequest, TimestampRequest } from '@anycurve/cms';
   *
   * const received = createTimestampRequest(readFileSync('message.txt'), { hash: 'SHA-384' }).der;
   *
   * const { imprint, wantsCertificate } = TimestampRequest.parse(received);
   * console.log(imprint.hash, wantsCertificate); // SHA-384 true
   * ```
   * @throws A `CmsError`: `MALFORMED`; `UNSUPPORTED_FORMAT` for another version; `LIMIT_EXCEEDED`; or
   * `INVALID_ARGUMENT` for anything but bytes.
   */
  static parse(request: Uint8Array): TimestampRequest {
    const encoded = requireBytes(request, 'a request for a time stamp');
    return reading('the request for a time stamp', () =>
      DerReader.parseSequence(encoded, (fields) => new TimestampRequest(encoded, fields), LENIENT),
    );
  }
}

/**
 * Makes a request for a time stamp on some content, or on its digest.
 *
 * @example
 * ```ts
 * import { readFileSync, writeFileSync } from 'node:fs';
 * import { createTimestampRequest } from '@anycurve/cms';
 *
 * const request = createTimestampRequest(readFileSync('message.txt'));
 * writeFileSync('message.tsq', request.der);
 * console.log(request.imprint.hash); // SHA-256
 * ```
 * @throws A `CmsError`: `UNSUPPORTED_ALGORITHM` for an unknown hash function; `LEGACY_ALGORITHM` for SHA-1 without
 * `allowLegacy`; `CONTENT_REQUIRED` if `hash` is not that of the digest that is given; or `INVALID_ARGUMENT`.
 */
export function createTimestampRequest(
  content: Uint8Array | ContentDigest,
  options: TimestampRequestOptions = {},
): TimestampRequest {
  checkOptions('createTimestampRequest', options, RULES);
  const { policy, nonce = true, wantsCertificate = true } = options;
  const subject = Content.from(content);
  const hash = standardHash(options.hash ?? subject.onlyHash ?? 'SHA-256');
  checkHashStrength('the content', hash, options.allowLegacy);
  const encoded = writing('the request for a time stamp', () =>
    der.sequence(
      der.integer(VERSION),
      encodeImprint({ hash, digest: subject.digest(hash) }),
      policy !== undefined && der.oid(policy),
      nonce && randomInteger(NONCE_BYTES),
      wantsCertificate && der.boolean(true),
    ),
  );
  return TimestampRequest.parse(encoded);
}

/** Writes a random INTEGER that is not negative. */
export function randomInteger(bytes: number): Uint8Array {
  return der.unsignedBytes(new SecureRandom().randomBytes(bytes));
}
