import { type LimitCheck, limitCheck } from '@anycurve/internal/limits';
import { CmsError } from './errors.ts';

/** The bounds beyond which input is refused with `LIMIT_EXCEEDED`. The content of a message has none. */
export const CMS_LIMITS = {
  /** The bytes of a message apart from its content: its certificates, CRLs, signers or recipients. */
  structureBytes: 32 * 2 ** 20,
  /** The elements of BER that are walked to find where the content begins and the message ends. */
  structureElements: 2 ** 17,
  /** The bytes of mail headers, or of other text, before the message itself. */
  preambleBytes: 2 ** 18,
  /** The certificates that a message carries, and likewise its CRLs. */
  certificates: 1000,
  /** The bytes of the certificates in a message that is verified, and in its time stamps. Decoded, they take many times as much. */
  certificateBytes: 2 * 2 ** 20,
  /** The recipients of a message. */
  recipients: 1000,
  /** The recipients that one key is tried on, if its certificate is not given. */
  recipientsTried: 100,
  /** The bytes of the sender's key, keying material and key wrap's parameters in one key agreement. */
  agreementBytes: 2 ** 13,
  /** The attributes in one set, and the values of one attribute. */
  attributes: 256,
  /** The signatures of a message: those of its signers, countersigners and time stamps together. */
  signatures: 64,
  /** The work of one message under `allowUntrustedSigner`, in checks on P-256. A costly key counts as 500. */
  untrustedWork: 4000,
  /** The bytes of a time-stamping authority's answer over HTTP. */
  timestampBytes: 2 ** 20,
  /** The bytes of streamed content that are kept for a signer who has no signed attributes. */
  heldContentBytes: 16 * 2 ** 20,
  /** The bytes of the content of a streamed multipart/signed mail, which is kept until its signature has come. */
  mailBytes: 128 * 2 ** 20,
} as const;

/** Refuses a size or a count above its limit. */
export const checkLimit: LimitCheck = /* @__PURE__ */ limitCheck((message) => new CmsError('LIMIT_EXCEEDED', message));
