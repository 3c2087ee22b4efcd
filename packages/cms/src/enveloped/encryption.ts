import { der, DerReader } from '@anycurve/der';
import { EMPTY } from '@anycurve/internal/bytes';
import { Cipher, SecretKeySpec, SecureRandom } from '@anycurve/spi';
import type { MessageHead, MessageSizes } from '../container/index.ts';
import { invalidArgument, writing } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { CONTENT_TYPES } from '../oids.ts';
import { is, type Rules } from '../options.ts';
import {
  type Attribute,
  attribute,
  checkEncodings,
  encodeAttributes,
  IS_ATTRIBUTES,
  retag,
  valuesOf,
} from '../syntax/attributes.ts';
import { CbcStream } from './ciphers/cbc.ts';
import { GcmStream } from './ciphers/gcm.ts';
import {
  aesCiphers,
  type CipherSetting,
  type ContentCipher,
  type ContentCipherName,
  encodeCipher,
} from './ciphers/table.ts';
import { PASSWORD_TAG } from './recipients/password.ts';
import { type Recipient, writeRecipient } from './recipients/write.ts';
import type { Steps } from './steps.ts';
import { AUTHENTICATED_ATTRIBUTES_TAG } from './structure.ts';

/** How to encrypt a message. */
export interface EncryptMessageOptions {
  /** Those who are to be able to decrypt it, each on their own. There must be at least one. */
  recipients: readonly Recipient[];
  /** By default `'AES-256-GCM'`. CBC is for readers that know nothing else: it does not show changes to the message. */
  cipher?: ContentCipherName;
  /** The OID of the content. By default id-data, which is for any bytes. */
  contentType?: string;
  /** Attributes that travel in the clear, and that GCM's tag covers. */
  authenticatedAttributes?: readonly Attribute[];
}

const findCipher = (name: unknown): ContentCipher | undefined => aesCiphers().find((each) => each.name === name);

/** The rules for `EncryptMessageOptions`. */
export const ENCRYPT_RULES: Rules<EncryptMessageOptions> = {
  recipients: is.array,
  cipher: ['AES-128-GCM, AES-192-GCM or AES-256-GCM, or one of those with CBC', (name) => !!findCipher(name)],
  contentType: is.string,
  authenticatedAttributes: IS_ATTRIBUTES,
};

/** The nonce that RFC 5084 §3.2 recommends, and the longest tag that it allows. */
const GCM = { nonceBytes: 12, tagBytes: 16 };

/** The encryption of one message, under a key of its own. */
export class Encryption {
  readonly head: MessageHead;
  readonly #cipher: CipherSetting;
  readonly #key: SecretKeySpec;
  readonly #stream: GcmStream | CbcStream;
  readonly #associatedData: Uint8Array;

  /** Draws the key, and encrypts it for each recipient. */
  static *start(options: EncryptMessageOptions): Steps<Encryption> {
    const { recipients, contentType = CONTENT_TYPES.data } = options;
    if (!recipients?.length) throw invalidArgument('a message needs at least one recipient');
    checkLimit('the number of recipients', recipients.length, CMS_LIMITS.recipients);
    const random = new SecureRandom();
    const chosen = findCipher(options.cipher ?? 'AES-256-GCM') as ContentCipher;
    const isGcm = chosen.mode === 'GCM';
    const iv = random.randomBytes(isGcm ? GCM.nonceBytes : chosen.blockBytes);
    const cipher = { ...chosen, iv, tagBytes: isGcm ? GCM.tagBytes : 0 };
    const associatedData = writing('the attributes', () => associatedDataOf(options, isGcm));
    const contentKey = random.randomBytes(cipher.keyBytes);
    try {
      const infos: Uint8Array[] = [];
      for (const recipient of recipients) infos.push(yield* writeRecipient(recipient, contentKey));
      const head = {
        contentType: isGcm ? CONTENT_TYPES.authEnvelopedData : CONTENT_TYPES.envelopedData,
        fields: [der.integer(isGcm ? 0 : envelopedVersion(infos)), der.setOf(infos)],
        innerType: contentType,
        cipher: encodeCipher(cipher),
      };
      return new Encryption(head, cipher, new SecretKeySpec(contentKey, 'AES'), associatedData);
    } finally {
      contentKey.fill(0);
    }
  }

  private constructor(head: MessageHead, cipher: CipherSetting, key: SecretKeySpec, associatedData: Uint8Array) {
    this.head = head;
    this.#cipher = cipher;
    this.#key = key;
    this.#associatedData = associatedData;
    this.#stream =
      cipher.mode === 'GCM'
        ? new GcmStream(cipher.iv, Cipher.ENCRYPT_MODE, key)
        : new CbcStream(cipher, Cipher.ENCRYPT_MODE, key);
  }

  /** The sizes that a content of this length leads to. */
  sizesFor(length: number): MessageSizes {
    const { mode, blockBytes, tagBytes } = this.#cipher;
    if (mode === 'CBC') return { content: length + blockBytes - (length % blockBytes), tail: 0 };
    return { content: length, tail: this.#associatedData.length + der.octetString(new Uint8Array(tagBytes)).length };
  }

  update(chunk: Uint8Array): Uint8Array {
    return this.#stream.update(chunk);
  }

  /** Gives the end of the ciphertext, and the fields after it. */
  finish(): { last: Uint8Array; tail: der.Field[] } {
    if (this.#stream instanceof CbcStream) return { last: this.#stream.finish(), tail: [] };
    const { last, tag } = this.#stream.finish(this.#associatedData);
    const attributes = this.#associatedData.length > 0 && retag(this.#associatedData, AUTHENTICATED_ATTRIBUTES_TAG);
    return { last, tail: [attributes, der.octetString(tag)] };
  }

  destroy(): void {
    this.#key.destroy();
    if (this.#stream instanceof GcmStream) this.#stream.wipe();
  }
}

/** The type of the content is an attribute too, unless it is id-data and would be the only one (RFC 5083 §2.1). */
function associatedDataOf(options: EncryptMessageOptions, isGcm: boolean): Uint8Array {
  const { contentType = CONTENT_TYPES.data, authenticatedAttributes: given = [] } = options;
  const typeAttribute = attribute('contentType', der.oid(contentType));
  if (given.length > 0 && !isGcm) throw invalidArgument('CBC authenticates nothing, so it takes no such attributes');
  if (valuesOf(given, 'contentType').length > 0) {
    throw invalidArgument('give contentType as an option, not an attribute');
  }
  if (!isGcm || (given.length === 0 && contentType === CONTENT_TYPES.data)) return EMPTY;
  checkEncodings(given);
  return encodeAttributes([typeAttribute, ...given]);
}

/** RFC 5652 §6.1. Only key transport to an issuer and serial number has version 0. */
function envelopedVersion(infos: readonly Uint8Array[]): number {
  if (infos.some(([tag]) => tag === PASSWORD_TAG)) return 3;
  return infos.every((info) => new DerReader(info).enter(info[0]).smallInteger() === 0) ? 0 : 2;
}
