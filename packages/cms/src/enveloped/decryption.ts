import { EMPTY, sameBytes, wiping } from '@anycurve/internal/bytes';
import { Cipher, PrivateKey, SecretKeySpec } from '@anycurve/spi';
import { type Certificate, X509_LIMITS } from '@anycurve/x509';
import type { MessagePart, Outline } from '../container/index.ts';
import { CmsError, invalidArgument, reading } from '../errors.ts';
import { CONTENT_TYPES } from '../oids.ts';
import { is, IS_CERTIFICATE, type Rules } from '../options.ts';
import { type Attribute, singleValue } from '../syntax/attributes.ts';
import { CbcStream } from './ciphers/cbc.ts';
import { GcmStream } from './ciphers/gcm.ts';
import type { CipherSetting } from './ciphers/table.ts';
import { unlessBadCiphertext } from './failure.ts';
import { chooseSlots, openSlots } from './recipients/open.ts';
import { IS_PASSWORD } from './recipients/password.ts';
import { recipientKey } from './recipients/slot.ts';
import type { Steps } from './steps.ts';
import { type EnvelopeHead, type EnvelopeTail, readHead, readTail } from './structure.ts';

/** How to decrypt a message. It takes at least one of `privateKey`, `password` and `secretKey`. */
export interface DecryptMessageOptions {
  /** The recipient's EC, X25519, X448 or RSA key, in any provider. */
  privateKey?: PrivateKey;
  /** The certificate of that key. Without it, each recipient that suits the key is tried. */
  certificate?: Certificate;
  /** A password. A string stands for its UTF-8. */
  password?: string | Uint8Array;
  /** A key that was shared beforehand. */
  secretKey?: Uint8Array;
  /** The name of that key. Without it, each shared key of the message is tried. */
  keyIdentifier?: Uint8Array;
  /** Refuse CBC, which does not show changes. Set it wherever the sender can learn whether a message decrypted. */
  requireAuthenticated?: boolean;
  /** The iterations of password hashing that the message may cause, in all. By default 4,000,000. */
  maxIterations?: number;
}

/** What is known of a message that has been decrypted. */
export interface DecryptionResult {
  /** The OID of the content. */
  readonly contentType: string;
  /** The cipher of the content, such as `AES-256-GCM`. */
  readonly cipher: string;
  /** Whether a change to the content would have shown. It is `false` for CBC. It says nothing of who sent it. */
  readonly authenticated: boolean;
  /** The attributes that the tag covers. */
  readonly authenticatedAttributes: readonly Attribute[];
  /** The attributes that anyone could have changed. */
  readonly unprotectedAttributes: readonly Attribute[];
}

/** The rules for `DecryptMessageOptions`. */
export const DECRYPT_RULES: Rules<DecryptMessageOptions> = {
  privateKey: ['a PrivateKey', (value) => value instanceof PrivateKey],
  certificate: IS_CERTIFICATE,
  password: IS_PASSWORD,
  secretKey: is.bytes,
  keyIdentifier: is.bytes,
  requireAuthenticated: is.boolean,
  maxIterations: ['a positive number', (value) => typeof value === 'number' && value >= 1],
};

/** A message whose key has been found. */
interface Opened {
  head: EnvelopeHead;
  key: SecretKeySpec;
  cipher: CipherSetting;
  stream: GcmStream | CbcStream;
}

/** The decryption of one message, part by part. What it gives is not to be trusted until `result` is set. */
export class Decryption {
  result: DecryptionResult | undefined;
  readonly #options: DecryptMessageOptions;
  #opened: Opened | undefined;
  /** What the one failure adds, if a recipient that suits the key is not supported. It depends on no secret. */
  #remark = '';

  constructor(options: DecryptMessageOptions) {
    checkCredentials(options);
    this.#options = options;
  }

  /** Gives the plaintext that this part makes ready. */
  *take(part: MessagePart): Steps<Uint8Array<ArrayBuffer>> {
    switch (part.kind) {
      case 'cleartext':
        throw new CmsError('UNSUPPORTED_FORMAT', 'the mail is signed, and not encrypted');
      case 'head':
        this.#opened = yield* this.#open(readHead(part));
        return EMPTY;
      case 'content':
        return (this.#opened as Opened).stream.update(part.bytes);
      case 'end':
        return this.#finish(part);
    }
  }

  destroy(): void {
    this.#opened?.key.destroy();
    if (this.#opened?.stream instanceof GcmStream) this.#opened.stream.wipe();
  }

  *#open(head: EnvelopeHead): Steps<Opened> {
    const options = this.#options;
    const hasRecipients = head.type !== 'encryptedData';
    if (!hasRecipients && !options.secretKey) {
      throw new CmsError('RECIPIENT_NOT_FOUND', 'the message is an encryptedData, which only its secret key opens');
    }
    const { maxIterations = X509_LIMITS.kdfIterations } = options;
    const slots = hasRecipients ? chooseSlots(head.slots, options, maxIterations) : [];
    const cipher = acceptCipher(head, options);
    const passedOver = head.slots.find((slot) => slot.info.unsupported && slot.fits(options));
    if (passedOver) {
      this.#remark = `; or the key is that of a recipient that was passed over: ${passedOver.info.unsupported}`;
    }
    const bytes = hasRecipients
      ? yield* openSlots(slots, options, cipher.keyBytes)
      : new Uint8Array(options.secretKey as Uint8Array);
    if (bytes?.length !== cipher.keyBytes) throw this.#failure();
    const key = wiping(bytes, () => new SecretKeySpec(bytes, cipher.algorithm));
    // Outside an AuthEnvelopedData there is no field for a tag. Bouncy Castle then puts it at the end of the content.
    const reserve = head.type === 'authEnvelopedData' ? 0 : cipher.tagBytes;
    const stream =
      cipher.mode === 'GCM'
        ? new GcmStream(cipher.iv, Cipher.DECRYPT_MODE, key, reserve)
        : new CbcStream(cipher, Cipher.DECRYPT_MODE, key);
    return { head, key, cipher, stream };
  }

  #finish(outline: Outline): Uint8Array<ArrayBuffer> {
    if (!this.#opened) {
      readHead(outline);
      throw new CmsError('UNSUPPORTED_FORMAT', 'the encrypted content is not in the message, which is not supported');
    }
    const { head, cipher, stream } = this.#opened;
    const tail = readTail(outline);
    const last =
      stream instanceof GcmStream ? finishGcm(stream, cipher, tail) : unlessBadCiphertext(() => stream.finish());
    if (!last) throw this.#failure();
    if (cipher.mode === 'GCM') checkContentType(head, tail);
    this.result = {
      contentType: head.contentType,
      cipher: cipher.name,
      authenticated: cipher.mode === 'GCM',
      authenticatedAttributes: tail.authenticatedAttributes,
      unprotectedAttributes: tail.unprotectedAttributes,
    };
    return last;
  }

  /** The one error for every fault that a secret has shown: in the key's wrapping, the length, the padding or the tag. */
  #failure(): CmsError {
    const causes = 'the key or password is not the right one, or the message was changed';
    return new CmsError('DECRYPTION_FAILED', `the message does not decrypt: ${causes}${this.#remark}`);
  }
}

function checkCredentials(options: DecryptMessageOptions): void {
  const { privateKey, certificate, password, secretKey, keyIdentifier } = options;
  if ((privateKey ?? password ?? secretKey) === undefined) {
    throw invalidArgument('decrypting needs a privateKey, a password or a secretKey');
  }
  if (certificate && !privateKey) throw invalidArgument('a certificate goes with its privateKey');
  if (keyIdentifier && !secretKey) throw invalidArgument('a keyIdentifier goes with its secretKey');
  // A key on a token may not know its public half.
  if (certificate && privateKey?.getPublicKey()?.equals(recipientKey(certificate)) === false) {
    throw new CmsError('KEY_MISMATCH', 'the private key does not belong to the certificate');
  }
}

function acceptCipher({ type, cipher }: EnvelopeHead, { requireAuthenticated }: DecryptMessageOptions): CipherSetting {
  if (!cipher.mode) {
    throw new CmsError('UNSUPPORTED_ALGORITHM', `the content's cipher, ${cipher.name}, is not supported`);
  }
  if (cipher.mode === 'GCM') return cipher;
  if (type === 'authEnvelopedData') throw new CmsError('MALFORMED', `an authEnvelopedData cannot use ${cipher.name}`);
  if (!requireAuthenticated) return cipher;
  throw new CmsError(
    'NOT_AUTHENTICATED',
    `the message uses ${cipher.name}, which does not show whether it was changed`,
  );
}

function finishGcm(
  stream: GcmStream,
  { tagBytes }: CipherSetting,
  tail: EnvelopeTail,
): Uint8Array<ArrayBuffer> | undefined {
  const { last, tag, reserved } = stream.finish(tail.associatedData);
  return wiping(tag, () => sameBytes(tag.subarray(0, tagBytes), tail.tag ?? reserved)) ? last : undefined;
}

/**
 * The tag does not cover the type of the content, so any but id-data must be repeated in an attribute (RFC 5083 §2.1).
 * That holds for GCM in an EnvelopedData too, which has no such attributes: anyone can recast a message as one.
 */
function checkContentType({ contentType }: EnvelopeHead, { authenticatedAttributes }: EnvelopeTail): void {
  const stated = reading('an attribute', () =>
    singleValue(authenticatedAttributes, 'contentType', (value) => value.oid()),
  );
  if (contentType === (stated ?? CONTENT_TYPES.data)) return;
  throw new CmsError('BAD_ATTRIBUTE', `the type of the content, ${contentType}, is not the one that was authenticated`);
}
