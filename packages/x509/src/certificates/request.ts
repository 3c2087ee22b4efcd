import { constructedTag, DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import type { PublicKey } from '@anycurve/spi';
import { reading, X509Error } from '../errors.ts';
import { type Extension, readExtensions } from '../extensions/extensions.ts';
import type { FileContents } from '../formats/blocks.ts';
import { parseBlocks } from '../formats/parse-blocks.ts';
import { decodePublicKey, type KeyOptions } from '../keys/decode.ts';
import { X509_LIMITS } from '../limits.ts';
import { Name } from '../names/name.ts';
import { type Envelope, readEnvelope, Signed, type VerifyOptions } from '../signing/signed.ts';

/** The attribute that holds the wanted extensions (RFC 2985 §5.4.2). */
export const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';

/** The attribute in which Windows asked for extensions before there was a standard one. */
const MICROSOFT_EXTENSION_REQUEST = '1.3.6.1.4.1.311.2.1.14';

/** An attribute of a request, such as a challenge password. */
export interface RequestAttribute {
  /** Its type. */
  readonly oid: string;
  /** Its values, each encoded. */
  readonly values: readonly Bytes[];
}

/**
 * A PKCS#10 request for a certificate (RFC 2986).
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { CertificateRequest, formatGeneralName, hasCostlyKey } from '@anycurve/x509';
 *
 * const request = CertificateRequest.parse(readFileSync('request.pem'));
 * if (hasCostlyKey(request) || !request.verifySignature()) throw new Error('the request is refused');
 * const names = request.extension('subjectAltName') ?? [];
 * console.log(names.map(formatGeneralName).join()); // dns:example.com
 * ```
 */
export class CertificateRequest extends Signed {
  /** The name that is asked for. */
  readonly subject: Name;
  /** The encoded SubjectPublicKeyInfo, which is there whatever its algorithm. */
  readonly publicKeyInfo: Uint8Array<ArrayBuffer>;
  /** The extensions that are asked for. The requester chose them, so a CA must not copy them unseen. */
  readonly extensions: readonly Extension[];
  /** The other attributes. */
  readonly attributes: readonly RequestAttribute[];
  readonly #keyOptions: KeyOptions;
  #publicKey: PublicKey | undefined;

  private constructor(envelope: Envelope, options: KeyOptions) {
    super('CERTIFICATE REQUEST', envelope);
    const { fields } = envelope;
    if (fields.smallInteger() !== 0) throw new X509Error('MALFORMED', 'a request must have version 1');
    this.subject = Name.fromDer(fields.reframedElement());
    this.publicKeyInfo = fields.reframedElement(Tag.SEQUENCE) as Uint8Array<ArrayBuffer>;
    const attributes = fields.done ? [] : fields.sequenceOf(readAttribute, constructedTag(0));
    fields.end();
    this.extensions = wantedExtensions(attributes);
    this.attributes = attributes.filter(({ oid }) => oid !== EXTENSION_REQUEST);
    this.#keyOptions = { allowWeak: options.allowWeak };
  }

  /**
   * Reads the first request of a file in PEM, DER or base64.
   *
   * @throws An `X509Error`: `NOT_FOUND` if the file holds no request, `UNSUPPORTED_FORMAT` if it is in no known format,
   * `MALFORMED` if it is damaged, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if it is neither text nor bytes.
   */
  static parse(contents: FileContents, options: KeyOptions = {}): CertificateRequest {
    return parseBlocks(contents, 'request', (der) => CertificateRequest.fromDer(der, options), 1)[0];
  }

  /**
   * Reads exactly one request in DER. The bytes are copied.
   *
   * @throws An `X509Error`: `MALFORMED` if the bytes are anything else, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if they
   * are no `Uint8Array`.
   */
  static fromDer(der: Uint8Array, options: KeyOptions = {}): CertificateRequest {
    return reading('the request', () => new CertificateRequest(readEnvelope(der, X509_LIMITS.itemBytes), options));
  }

  /**
   * The requester's key. It is decoded on first use, and only then does an unknown algorithm or a bad key throw.
   *
   * @throws An `X509Error`: `UNSUPPORTED_ALGORITHM`, `MALFORMED`, or `WEAK_KEY` for a weak curve without `allowWeak`.
   */
  get publicKey(): PublicKey {
    return (this.#publicKey ??= decodePublicKey(this.publicKeyInfo, this.#keyOptions));
  }

  /**
   * Checks the signature, by default with the request's own key: the proof that the requester holds it. Of a stranger's
   * request, first ask `hasCostlyKey`.
   *
   * @throws An `X509Error`: `UNSUPPORTED_ALGORITHM`, or `MALFORMED` or `WEAK_KEY` for its own key. A bad signature
   * gives false.
   */
  override verifySignature(key: PublicKey = this.publicKey, options?: VerifyOptions): boolean {
    return super.verifySignature(key, options);
  }
}

/** Reads the extensions that are asked for. As in OpenSSL, Microsoft's attribute counts only without the standard one. */
function wantedExtensions(attributes: readonly RequestAttribute[]): Extension[] {
  const listsUnder = (type: string): Uint8Array[] =>
    attributes.flatMap(({ oid, values }) => (oid === type ? values : []));
  const standard = listsUnder(EXTENSION_REQUEST);
  const lists = standard.length > 0 ? standard : listsUnder(MICROSOFT_EXTENSION_REQUEST);
  if (lists.length > 1) throw new X509Error('MALFORMED', 'the request has more than one list of extensions');
  return lists.flatMap((list) => DerReader.parse(list, readExtensions, LENIENT));
}

function readAttribute(items: DerReader): RequestAttribute {
  return items.sequence((fields) => ({
    oid: fields.oid(),
    values: fields.sequenceOf((values) => values.reframedElement(), Tag.SET),
  }));
}
