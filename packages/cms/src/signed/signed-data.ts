import { DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { Certificate, Crl, encodePem, type KeyOptions, X509Error } from '@anycurve/x509';
import { CmsError, reading } from '../errors.ts';
import { checkOptions, is } from '../options.ts';
import { type Parts, readParts } from './parts.ts';
import { readSignerInfo, type SignerInfo } from './signer-info.ts';
import { readingsOf, withoutWrapping } from './wrapping.ts';

/**
 * A signed message (RFC 5652 §5). Reading one says nothing about trust: that is `verifySignedData`'s job.
 * Its bytes are views of those that it was read from, so write to neither.
 */
export class SignedData {
  /** The whole encoding: DER, or BER if it came so. */
  readonly der: Bytes;
  /** The type of the content, as dotted text. Plain bytes have `1.2.840.113549.1.7.1`. */
  readonly contentType: string;
  /** The content, unless it is detached. Anyone may have written it: take it from `verifySignedData` instead. */
  readonly unverifiedContent: Bytes | undefined;
  /** The signatures. A mere bundle of certificates has none. */
  readonly signers: readonly SignerInfo[];
  /** The fields, from which an amended message is built. @internal */
  readonly parts: Parts;
  /** What the content may be. A multipart/signed mail leaves two choices. @internal */
  readonly readings: readonly Uint8Array[];
  readonly #keyOptions: KeyOptions;
  #certificates: Certificate[] | undefined;
  #crls: Crl[] | undefined;

  private constructor(encoded: Uint8Array, cleartext: Uint8Array | undefined, { allowWeak }: KeyOptions) {
    this.der = DerReader.parse(encoded, (reader) => reader.element(), LENIENT);
    this.parts = readParts(this.der);
    const { content } = this.parts;
    if (content && cleartext) throw new CmsError('MALFORMED', 'the signature of the mail has a content of its own');
    this.readings = cleartext ? readingsOf(cleartext) : content ? [content] : [];
    this.contentType = this.parts.contentType;
    this.unverifiedContent = this.readings.at(0);
    this.signers = this.parts.signerInfos.map(readSignerInfo);
    this.#keyOptions = { allowWeak };
  }

  /**
   * Reads a message in DER, BER, PEM, base64 or S/MIME.
   *
   * @example
   * ```ts
   * import { readFileSync } from 'node:fs';
   * import { SignedData } from '@anycurve/cms';
   *
   * const { signers, certificates } = SignedData.parse(readFileSync('signed.p7m'));
   * console.log(signers[0].hash, `${certificates[0].subject}`); // SHA-256 CN=Alice
   * ```
   * @throws A `CmsError`: `MALFORMED`; `UNSUPPORTED_FORMAT` for a message of another type; `LIMIT_EXCEEDED`; or
   * `INVALID_ARGUMENT`.
   */
  static parse(message: Uint8Array | string, options: KeyOptions = {}): SignedData {
    checkOptions('SignedData.parse', options, { allowWeak: is.boolean });
    const { ber, cleartext } = withoutWrapping(message);
    return SignedData.fromBer(ber, cleartext, options);
  }

  /** Reads a message whose wrapping is off. @internal */
  static fromBer(ber: Uint8Array, cleartext: Uint8Array | undefined, options: KeyOptions): SignedData {
    return reading('the signed message', () => new SignedData(ber, cleartext, options));
  }

  /** The certificates that it carries, which prove nothing by being there. Any that cannot be read are left out. */
  get certificates(): readonly Certificate[] {
    const read = (encoded: Uint8Array): Certificate => Certificate.fromDer(encoded, this.#keyOptions);
    return (this.#certificates ??= readable(this.parts.certificates, read));
  }

  /** The CRLs that it carries. Any that cannot be read are left out. */
  get crls(): readonly Crl[] {
    return (this.#crls ??= readable(this.parts.revocations, (encoded) => Crl.fromDer(encoded)));
  }

  /** Gives the encoding as PEM. */
  toPem(): string {
    return encodePem('CMS', this.der);
  }
}

/** Takes a message that was read already, or reads it. */
export function toSignedData(message: SignedData | Uint8Array | string, { allowWeak }: KeyOptions = {}): SignedData {
  return message instanceof SignedData ? message : SignedData.parse(message, { allowWeak });
}

/** No signers is not "all signers are good". */
export function checkHasSigners({ signers }: SignedData): void {
  if (signers.length === 0) throw new CmsError('NO_SIGNERS', 'the message has no signers');
}

/** Gives the certificates of a message, still encoded, for a caller that may have read them before. */
export function carriedCertificates(message: SignedData): readonly Uint8Array[] {
  return message.parts.certificates;
}

function readable<Item>(members: readonly Uint8Array[], read: (encoded: Uint8Array) => Item): Item[] {
  return members.flatMap((encoded) => {
    try {
      return encoded[0] === Tag.SEQUENCE ? [read(encoded)] : [];
    } catch (error) {
      if (error instanceof X509Error) return [];
      throw error;
    }
  });
}
