import type { Bytes } from '@anycurve/internal/bytes';
import type { Certificate, CertificatePath } from '@anycurve/x509';
import { CmsError } from '../errors.ts';
import type { SignedData } from '../signed/signed-data.ts';
import type { SignerInfo } from '../signed/signer-info.ts';
import type { Attribute } from '../syntax/attributes.ts';
import type { VerifiedTimestamp } from '../timestamp/verify.ts';

/** A signer whose signature holds. */
export interface ValidSigner {
  /** Tells it from a signer that was refused. */
  readonly valid: true;
  /** The signature as it was read, with its algorithms and its unsigned attributes. */
  readonly info: SignerInfo;
  /** The certificate whose key signed. */
  readonly certificate: Certificate;
  /** Its path to a root, unless that was waived. */
  readonly path: CertificatePath | undefined;
  /** The attributes that the signature covers. */
  readonly attributes: readonly Attribute[];
  /** The moment at which the path was judged: that of `timestamp`, or else the caller's, or now. */
  readonly time: Date;
  /** When the signer says that it signed. That is only its word, and no check rests on it. */
  readonly signingTime: Date | undefined;
  /** The earliest time stamp on the signature that holds. */
  readonly timestamp: VerifiedTimestamp | undefined;
  /** Why a time stamp did not count, if there is one and none holds. Usually its authority is not trusted. */
  readonly timestampError: CmsError | undefined;
  /** The countersignatures. One whose signer is unknown or not trusted is listed as refused, and spoils nothing. */
  readonly countersigners: readonly SignerResult[];
}

/** A signer whose signature was not accepted. */
export interface RefusedSigner {
  /** Tells it from a valid signer. */
  readonly valid: false;
  /** The signature as it was read. */
  readonly info: SignerInfo;
  /** The reason. With the code `BAD_CHAIN`, its cause is a `ChainError`. */
  readonly error: CmsError;
}

/** The verdict on one signer. */
export type SignerResult = ValidSigner | RefusedSigner;

/** A message that has signers, all of them valid. */
export interface VerifiedMessage {
  /** The type of the content, as dotted text. Compare it with the type that you expect. */
  readonly contentType: string;
  /** The content, unless it was given as a digest or a stream. */
  readonly content: Bytes | undefined;
  /** The signers: at least one. Check that they are who you expect. */
  readonly signers: readonly ValidSigner[];
  /** The message as it was read, with the certificates that it carries. */
  readonly message: SignedData;
}

/** At least one signer of a message was refused. The code and the cause are those of the first. */
export class SignerError extends CmsError {
  /** The name of the class. */
  override readonly name: string = 'SignerError';
  /** The verdict on every signer, in the order of the message. */
  readonly signers: readonly SignerResult[];

  /** Makes an error from the verdicts, and the first refusal among them. It promises nothing to users. @internal */
  constructor(signers: readonly SignerResult[], first: RefusedSigner) {
    const { code, message, cause } = first.error;
    const which = signers.length > 1 ? `signer ${signers.indexOf(first) + 1} of ${signers.length}: ` : '';
    super(code, which + message, cause === undefined ? undefined : { cause });
    // Not enumerable, so that a logged error is not buried under bytes.
    this.signers = signers;
    Object.defineProperty(this, 'signers', { enumerable: false });
  }
}
