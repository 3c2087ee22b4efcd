import { der, DerReader, LENIENT, Tag } from '@anycurve/der';
import { type Bytes, sameBytes } from '@anycurve/internal/bytes';
import { type Provider, PublicKey } from '@anycurve/spi';
import { invalidArgument, notAKey } from '../errors.ts';
import { type Extension, type ExtensionName, extensionValue, type ExtensionValues } from '../extensions/extensions.ts';
import { encodePem } from '../formats/pem.ts';
import { checkItemLimit } from '../limits.ts';
import { readSignatureAlgorithm, type SignatureAlgorithm } from './algorithm.ts';
import { signatureFault } from './verify.ts';

/** How to check a signature. */
export interface VerifyOptions {
  /** The provider that does it. By default, the first that can. */
  provider?: Provider | string;
}

/** The parts of a signed structure, with a reader that stands at the first of the signed fields. */
export interface Envelope {
  der: Bytes;
  tbs: Bytes;
  algorithm: Uint8Array;
  signature: Bytes;
  signatureIsWhole: boolean;
  fields: DerReader;
}

/**
 * Copies and splits a signed structure. No signature covers the wrapping, so anyone can spell it in another way.
 * The copy has it in DER, which leaves a certificate one fingerprint.
 */
export function readEnvelope(bytes: Uint8Array, limit: number): Envelope {
  if (!ArrayBuffer.isView(bytes)) throw invalidArgument('fromDer takes a Uint8Array: read text with parse');
  checkItemLimit('the size of a signed object in bytes', bytes.length, limit);
  const given = new DerReader(bytes, LENIENT);
  const [signedPart, algorithm, bits] = given.sequence((parts) => [
    parts.element(Tag.SEQUENCE),
    parts.reframedElement(Tag.SEQUENCE),
    // A signature that is not whole bytes is a bad signature, not a reason to refuse the file.
    parts.stringContents(Tag.BIT_STRING),
  ]);
  given.end();
  const copy = der.sequence(signedPart, algorithm, der.element(Tag.BIT_STRING, [bits]));
  const parts = new DerReader(copy, LENIENT).enter();
  const tbs = parts.element();
  return {
    der: copy,
    tbs,
    algorithm: parts.element(),
    signature: parts.contents().subarray(1),
    signatureIsWhole: bits[0] === 0,
    fields: new DerReader(tbs, LENIENT).enter(),
  };
}

/**
 * What certificates, requests and CRLs share. They are immutable: do not write to their bytes or dates.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, Crl, type Signed } from '@anycurve/x509';
 *
 * const ca = Certificate.parse(readFileSync('ca.pem'));
 * const crl: Signed = Crl.parse(readFileSync('crl.pem'));
 * console.log(crl.signatureAlgorithm.name, crl.verifySignature(ca.publicKey)); // SHA256withECDSA true
 * ```
 */
export abstract class Signed {
  /** The whole encoding. The signed part is as it came, and what stands around it is DER. */
  readonly der: Uint8Array<ArrayBuffer>;
  /** The part of the encoding that is signed. */
  readonly tbs: Uint8Array<ArrayBuffer>;
  /** How it is signed. */
  readonly signatureAlgorithm: SignatureAlgorithm;
  /** The signature. */
  readonly signature: Uint8Array<ArrayBuffer>;
  /** Every extension, known or not, in the order of the encoding. */
  abstract readonly extensions: readonly Extension[];
  readonly #label: string;
  readonly #envelopeFault: string | undefined;

  /** @internal */
  protected constructor(label: string, envelope: Envelope, signedAlgorithm: Uint8Array = envelope.algorithm) {
    this.#label = label;
    this.der = envelope.der;
    this.tbs = envelope.tbs;
    this.signatureAlgorithm = readSignatureAlgorithm(envelope.algorithm);
    this.signature = envelope.signature;
    if (!envelope.signatureIsWhole) this.#envelopeFault = 'the signature is not a whole number of bytes';
    if (!sameBytes(signedAlgorithm, envelope.algorithm)) this.#envelopeFault = 'its two signature algorithms differ';
  }

  /**
   * Gives the value of an extension, or `undefined` if it is absent.
   *
   * @throws An `X509Error`: `MALFORMED` if the extension is damaged, or `INVALID_ARGUMENT` if none has that name.
   */
  extension<Name extends ExtensionName>(name: Name): ExtensionValues[Name] | undefined {
    return extensionValue(this.extensions, name);
  }

  /**
   * Tells whether this key made the signature. It accepts SHA-1, DSA and short keys, which `verifyChain` does not.
   *
   * @throws An `X509Error`: `UNSUPPORTED_ALGORITHM`, or `INVALID_ARGUMENT` if the key is no `PublicKey`. A bad
   * signature gives false.
   */
  verifySignature(issuerKey: PublicKey, options?: VerifyOptions): boolean {
    return this.signatureFault(issuerKey, options) === undefined;
  }

  /**
   * Does what `verifySignature` does, but gives the reason if the signature is bad, and `undefined` if it is good.
   *
   * @throws What {@link Signed.verifySignature} throws.
   */
  signatureFault(issuerKey: PublicKey, options: VerifyOptions = {}): string | undefined {
    if (!(issuerKey instanceof PublicKey)) throw notAKey('a signature is checked with a public key', 'readPublicKey');
    return this.#envelopeFault ?? signatureFault(this, issuerKey, options.provider);
  }

  /** Gives the encoding as PEM. */
  toPem(): string {
    return encodePem(this.#label, this.der);
  }
}
