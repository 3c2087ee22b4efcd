import { constructedTag, type DerReader, primitiveTag, Tag } from '@anycurve/der';
import { sameBytes } from '@anycurve/internal/bytes';
import { MessageDigest, type PublicKey } from '@anycurve/spi/core';
import { includeCertificateAlgorithms } from '../algorithms.ts';
import { invalidArgument, reading, X509Error } from '../errors.ts';
import { type Extension, readExtensions } from '../extensions/extensions.ts';
import type { FileContents } from '../formats/blocks.ts';
import { parseBlocks } from '../formats/parse-blocks.ts';
import type { SkipOptions } from '../formats/skipped.ts';
import { decodePublicKey, type KeyOptions } from '../keys/decode.ts';
import { X509_LIMITS } from '../limits.ts';
import { matchesHost } from '../names/hostname.ts';
import { Name } from '../names/name.ts';
import { type Envelope, readEnvelope, Signed } from '../signing/signed.ts';

/**
 * An X.509 certificate (RFC 5280 §4). Reading one says nothing about trust: that is `verifyChain`'s job.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate } from '@anycurve/x509';
 *
 * const certificate = Certificate.parse(readFileSync('server.pem'));
 * console.log(certificate.issuer.toString()); // CN=Example CA
 * console.log(certificate.matchesHost('localhost')); // true
 * console.log(certificate.extension('extendedKeyUsage')?.includes('serverAuth')); // true
 * ```
 */
export class Certificate extends Signed {
  /** 1, 2 or 3. */
  readonly version: number;
  /** The serial number. Some old certificates have one that is zero or negative. */
  readonly serialNumber: bigint;
  /** The name of the signer. */
  readonly issuer: Name;
  /** The first second in which it is valid. */
  readonly notBefore: Date;
  /** The last second in which it is valid. */
  readonly notAfter: Date;
  /** The name of the key's holder. */
  readonly subject: Name;
  /** The encoded SubjectPublicKeyInfo, which is there whatever its algorithm. */
  readonly publicKeyInfo: Uint8Array<ArrayBuffer>;
  /** Every extension, known or not, in the order of the encoding. */
  readonly extensions: readonly Extension[];
  readonly #keyOptions: KeyOptions;
  #publicKey: PublicKey | undefined;

  private constructor(envelope: Envelope, options: KeyOptions) {
    const { fields } = envelope;
    const version = 1 + (fields.optionalExplicit(0, (inner) => inner.smallInteger()) ?? 0);
    const serialNumber = fields.integer();
    super('CERTIFICATE', envelope, fields.reframedElement(Tag.SEQUENCE));
    this.version = version;
    this.serialNumber = serialNumber;
    this.issuer = Name.fromDer(fields.reframedElement());
    [this.notBefore, this.notAfter] = fields.sequence((validity) => [validity.time(), validity.time()]);
    this.subject = Name.fromDer(fields.reframedElement());
    this.publicKeyInfo = fields.reframedElement(Tag.SEQUENCE) as Uint8Array<ArrayBuffer>;
    this.extensions = readTail(fields, version);
    this.#keyOptions = { allowWeak: options.allowWeak };
  }

  /**
   * Reads the first certificate of a file in PEM, DER, base64 or PKCS#7.
   *
   * @throws An `X509Error`: `NOT_FOUND` if the file holds no certificate, `UNSUPPORTED_FORMAT` if it is in no known
   * format, `MALFORMED` if it is damaged, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if it is neither text nor bytes.
   */
  static parse(contents: FileContents, options: KeyOptions = {}): Certificate {
    return parseBlocks(contents, 'certificate', (der) => Certificate.fromDer(der, options), 1)[0];
  }

  /**
   * Reads every certificate of a bundle or a master list, and passes over keys and other items.
   *
   * @example
   * ```ts
   * import { readFileSync } from 'node:fs';
   * import { Certificate } from '@anycurve/x509';
   *
   * const bundle = readFileSync('server.pem', 'utf8') + readFileSync('ca.pem', 'utf8');
   * console.log(Certificate.parseAll(bundle).at(-1)?.subject.toString()); // CN=Example CA
   * ```
   * @throws What {@link Certificate.parse} throws. A damaged certificate refuses the file only if it is the first and
   * there is no `onSkip`, or if no other can be read.
   */
  static parseAll(contents: FileContents, options: KeyOptions & SkipOptions = {}): Certificate[] {
    return parseBlocks(contents, 'certificate', (der) => Certificate.fromDer(der, options), Infinity, options);
  }

  /**
   * Reads exactly one certificate in DER, as a protocol sends it. The bytes are copied.
   *
   * @throws An `X509Error`: `MALFORMED` if the bytes are anything else, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if they
   * are no `Uint8Array`.
   */
  static fromDer(der: Uint8Array, options: KeyOptions = {}): Certificate {
    return reading('the certificate', () => new Certificate(readEnvelope(der, X509_LIMITS.itemBytes), options));
  }

  /**
   * The subject's key. It is decoded on first use, and only then does an unknown algorithm or a bad key throw.
   *
   * @throws An `X509Error`: `UNSUPPORTED_ALGORITHM`, `MALFORMED`, or `WEAK_KEY` for a weak curve without `allowWeak`.
   */
  get publicKey(): PublicKey {
    return (this.#publicKey ??= decodePublicKey(this.publicKeyInfo, this.#keyOptions));
  }

  /**
   * Whether its basic constraints make it a certification authority.
   *
   * @throws An `X509Error` with `MALFORMED` if that extension is damaged.
   */
  get isCa(): boolean {
    return this.extension('basicConstraints')?.ca ?? false;
  }

  /** Whether its issuer and subject are the same name. That does not mean that its own key signed it. */
  get isSelfIssued(): boolean {
    return this.issuer.equals(this.subject);
  }

  /**
   * Hashes the encoding.
   *
   * @param hash The name of a hash function, such as `SHA-1`.
   * @throws A `NoSuchAlgorithmError` if no provider has the hash.
   */
  fingerprint(hash = 'SHA-256'): Uint8Array<ArrayBuffer> {
    includeCertificateAlgorithms();
    return MessageDigest.getInstance(hash).digest(this.der);
  }

  /**
   * Tells whether a subject alternative name matches a host name or IP address (RFC 9525). The CN never counts.
   *
   * @throws An `X509Error`: `MALFORMED` if the alternative names are damaged, or `INVALID_ARGUMENT` if the host is no
   * string.
   */
  matchesHost(host: string): boolean {
    if (typeof host !== 'string') throw invalidArgument('a host must be a string');
    return matchesHost(this.extension('subjectAltName') ?? [], host);
  }

  /** Tells whether the two have the same encoding. */
  equals(other: Certificate): boolean {
    return this === other || sameBytes(this.der, other.der);
  }
}

/** Reads what follows the key: the unique identifiers, which nothing uses, and the extensions. */
function readTail(fields: DerReader, version: number): Extension[] {
  if (version > 3) throw new X509Error('MALFORMED', `a certificate cannot have version ${version}`);
  for (const tag of [primitiveTag(1), primitiveTag(2)]) if (fields.has(tag)) fields.skip();
  if (version < 3 && fields.has(constructedTag(3))) {
    throw new X509Error('MALFORMED', `a certificate of version ${version} cannot have extensions`);
  }
  const extensions = fields.optionalExplicit(3, readExtensions);
  fields.end();
  return extensions ?? [];
}
