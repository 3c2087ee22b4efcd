// The signed messages of this PKI: EF.SOD, EF.CardSecurity and master lists. Their signers stand in paths of another
// kind than @anycurve/cms builds, so each signature is checked on its own, once its certificate has been judged.
import { type CertificateIdentifier, SignedData, type SignerInfo } from '@anycurve/cms';
import {
  carriedCertificates,
  checkCoverage,
  Content,
  describeIdentifier,
  identifies,
  singleValue,
} from '@anycurve/cms/internal';
import { Certificate, X509Error } from '@anycurve/x509';
import { signatureFault } from '@anycurve/x509/internal';
import { EmrtdError, isFormatError, malformed } from '../errors.ts';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';

/** A message with its content and at least one signature, none of which has been checked. */
export interface SignedFile {
  readonly contentType: string;
  readonly content: Uint8Array;
  readonly certificates: readonly Certificate[];
  readonly signatures: readonly SignerInfo[];
}

/** Gives a certificate that has been read before, if it has this encoding. */
export type Recall = (encoded: Uint8Array) => Certificate | undefined;

/** Reads a certificate whose key may be weak, as some in use are. One that is damaged must not cost the others. */
export function readCertificate(encoded: Uint8Array): Certificate[] {
  try {
    return [Certificate.fromDer(encoded, { allowWeak: true })];
  } catch (error) {
    if (error instanceof X509Error) return [];
    throw error;
  }
}

/** Reads a message whose content must have one of the types. */
export function readSigned(encoded: Uint8Array, types: readonly string[], recall?: Recall): SignedFile {
  const message = SignedData.parse(encoded);
  const { contentType, unverifiedContent: content, signers } = message;
  if (!types.includes(contentType)) throw malformed(`its content has the type ${contentType}, and not ${types[0]}`);
  if (content === undefined) throw malformed('it has no content');
  if (signers.length === 0) throw malformed('nobody has signed it');
  checkLimit('the number of signers', signers.length, EMRTD_LIMITS.signers);
  const certificates = carriedCertificates(message).flatMap((each) => recall?.(each) ?? readCertificate(each));
  return { contentType, content, certificates, signatures: signers };
}

/**
 * Finds the certificate that a signature names, in the file or else among those that are known. No signature covers
 * the identifier, and real ones misspell the issuer. So the serial number alone will do, or being the only one there.
 */
export function findSigner(
  { certificates }: SignedFile,
  identifier: CertificateIdentifier,
  known: readonly Certificate[] = [],
): Certificate {
  const serialNumber = identifier.type === 'issuerAndSerialNumber' ? identifier.serialNumber : undefined;
  const signer =
    [...certificates, ...known].find((certificate) => identifies(identifier, certificate)) ??
    certificates.find((certificate) => certificate.serialNumber === serialNumber) ??
    (certificates.length === 1 && !certificates[0].isSelfIssued ? certificates[0] : undefined);
  if (signer !== undefined) return signer;
  const missing = `the signer's certificate, with ${describeIdentifier(identifier)},`;
  throw new EmrtdError('SIGNER_NOT_FOUND', `${missing} is neither in the file nor among the intermediates`);
}

/** Checks that a certificate's key has signed the content. It takes weak algorithms: the caller flags them. */
export function checkSignature({ content, contentType }: SignedFile, signature: SignerInfo, signer: Certificate): void {
  let fault: string | undefined;
  try {
    for (const claim of checkCoverage(signature, { content: new Content(content), contentType })) {
      fault = signatureFault(claim, signer.publicKey);
      if (fault === undefined) return;
    }
  } catch (cause) {
    if (!isFormatError(cause)) throw cause;
    if (cause.code === 'UNSUPPORTED_ALGORITHM') throw new EmrtdError('UNSUPPORTED', cause.message, { cause });
    fault = cause.message;
  }
  throw new EmrtdError('BAD_SIGNATURE', `bad signature: ${fault}`);
}

/** Gives the time that a signer states. Nothing rests on it, so one that cannot be read is left out. */
export function signingTimeOf({ signedAttributes = [] }: SignerInfo): Date | undefined {
  try {
    return singleValue(signedAttributes, 'signingTime', (value) => value.time());
  } catch (error) {
    if (isFormatError(error)) return undefined;
    throw error;
  }
}
