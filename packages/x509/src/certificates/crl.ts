import { Tag } from '@anycurve/der';
import { invalidArgument, reading, X509Error } from '../errors.ts';
import { type Extension, readExtensions } from '../extensions/extensions.ts';
import type { FileContents } from '../formats/blocks.ts';
import { parseBlocks } from '../formats/parse-blocks.ts';
import { X509_LIMITS } from '../limits.ts';
import { Name } from '../names/name.ts';
import { type Envelope, readEnvelope, Signed } from '../signing/signed.ts';
import { Certificate } from './certificate.ts';
import { type CrlEntry, EntryList } from './crl-entries.ts';

/** The CRL extensions whose meaning is known, so that they may be critical. */
const UNDERSTOOD = [
  'authorityKeyIdentifier',
  'issuerAltName',
  'crlNumber',
  'deltaCrlIndicator',
  'issuingDistributionPoint',
  'freshestCrl',
];

/**
 * A certificate revocation list (RFC 5280 §5).
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, Crl } from '@anycurve/x509';
 *
 * const crl = Crl.parse(readFileSync('crl.pem'));
 * const developer = Certificate.parse(readFileSync('developer.pem'));
 * console.log(crl.size, crl.find(developer) !== undefined); // 1 true
 * ```
 */
export class Crl extends Signed {
  /** 1 or 2. */
  readonly version: number;
  /** The name of the signer. */
  readonly issuer: Name;
  /** When it was issued. */
  readonly thisUpdate: Date;
  /** When the next one is due, if it says. */
  readonly nextUpdate: Date | undefined;
  /** The extensions of the list itself, known or not, in the order of the encoding. */
  readonly extensions: readonly Extension[];
  readonly #list: EntryList;
  #entries: CrlEntry[] | undefined;

  private constructor(envelope: Envelope) {
    const { fields } = envelope;
    const version = fields.has(Tag.INTEGER) ? fields.smallInteger() + 1 : 1;
    super('X509 CRL', envelope, fields.reframedElement(Tag.SEQUENCE));
    if (version > 2) throw new X509Error('MALFORMED', `a CRL cannot have version ${version}`);
    this.version = version;
    this.issuer = Name.fromDer(fields.reframedElement());
    this.thisUpdate = fields.time();
    this.nextUpdate = fields.has(Tag.UTC_TIME) || fields.has(Tag.GENERALIZED_TIME) ? fields.time() : undefined;
    this.#list = new EntryList(fields.has(Tag.SEQUENCE) ? fields.contents() : new Uint8Array(), this.issuer);
    this.extensions = fields.optionalExplicit(0, readExtensions) ?? [];
    fields.end();
  }

  /**
   * Reads the first CRL of a file in PEM, DER, base64 or PKCS#7.
   *
   * @throws An `X509Error`: `NOT_FOUND` if the file holds no CRL, `UNSUPPORTED_FORMAT` if it is in no known format,
   * `MALFORMED` if it is damaged, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if it is neither text nor bytes.
   */
  static parse(contents: FileContents): Crl {
    return parseBlocks(contents, 'crl', Crl.fromDer, 1)[0];
  }

  /**
   * Reads every CRL of a file, and passes over other items.
   *
   * @throws What {@link Crl.parse} throws. One damaged CRL refuses the file, since it may be the one that revokes.
   */
  static parseAll(contents: FileContents): Crl[] {
    return parseBlocks(contents, 'crl', Crl.fromDer);
  }

  /**
   * Reads exactly one CRL in DER. The bytes are copied.
   *
   * @throws An `X509Error`: `MALFORMED` if the bytes are anything else, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if they
   * are no `Uint8Array`.
   */
  static fromDer(der: Uint8Array): Crl {
    return reading('the CRL', () => new Crl(readEnvelope(der, X509_LIMITS.fileBytes)));
  }

  /** The number of entries. */
  get size(): number {
    return this.#list.size;
  }

  /** Every entry, decoded on first use. `size` and `find` need far less memory. */
  get entries(): readonly CrlEntry[] {
    return (this.#entries ??= [...this.#list.each()]);
  }

  /** Decodes the entries one at a time, and keeps none of them. */
  eachEntry(): IterableIterator<CrlEntry> {
    return this.#list.each();
  }

  /** The OID of a critical extension, of the list or of an entry, that is not understood. It bars the CRL from use. */
  get unknownCriticalExtension(): string | undefined {
    const own = this.extensions.find(({ critical, name = '' }) => critical && !UNDERSTOOD.includes(name));
    return own?.oid ?? this.#list.unknownCritical;
  }

  /**
   * Finds the entry for a certificate, or for a serial number of the CRL's issuer. It checks nothing about the CRL.
   *
   * @throws An `X509Error` with `INVALID_ARGUMENT` if it is given neither a `Certificate` nor a bigint.
   */
  find(certificate: Certificate | bigint): CrlEntry | undefined {
    if (typeof certificate === 'bigint') return this.#list.find(this.issuer, certificate);
    if (!(certificate instanceof Certificate)) throw invalidArgument('find takes a Certificate or a bigint');
    return this.#list.find(certificate.issuer, certificate.serialNumber);
  }
}
