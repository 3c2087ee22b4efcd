import {
  type ByteSource,
  type MessageFormat,
  type MessagePart,
  readMessageParts,
  readMessageStream,
} from '../container/index.ts';
import type { Attribute } from '../syntax/attributes.ts';
import type { RecipientInfo } from './recipients/slot.ts';
import { type EnvelopeType, readHead, readTail } from './structure.ts';

/** What an encrypted message says about itself. None of it has been checked. */
export interface Envelope {
  /** The kind of message. */
  readonly type: EnvelopeType;
  /** What it came in. */
  readonly format: MessageFormat;
  /** The OID of the content. */
  readonly contentType: string;
  /** The cipher of the content, such as `AES-256-GCM`, or else its OID. */
  readonly cipher: string;
  /** The bytes of encrypted content, unless that is detached. */
  readonly encryptedLength: number | undefined;
  /** Those who can decrypt it. */
  readonly recipients: readonly RecipientInfo[];
  /** The attributes that the tag covers. */
  readonly authenticatedAttributes: readonly Attribute[];
  /** The attributes that anyone could have changed. */
  readonly unprotectedAttributes: readonly Attribute[];
}

/**
 * Tells whom a message is encrypted for, and how, so that a program can pick the key. It needs no secret.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { readEnvelope } from '@anycurve/cms';
 *
 * const { cipher, recipients } = readEnvelope(readFileSync('encrypted.p7m'));
 * console.log(cipher, recipients[0].type); // AES-256-GCM keyAgreement
 * ```
 * @throws A `CmsError`: `MALFORMED`; `UNSUPPORTED_FORMAT` for a message that is not an encrypted one; `LIMIT_EXCEEDED`;
 * or `INVALID_ARGUMENT`. An algorithm that is not supported is only named.
 */
export function readEnvelope(message: Uint8Array | string): Envelope {
  const survey = new Survey();
  for (const part of readMessageParts(message)) survey.take(part);
  return survey.envelope;
}

/**
 * As {@link readEnvelope}, for a stream too. It reads to the end, in bounded memory.
 *
 * @example
 * ```ts
 * import { createReadStream } from 'node:fs';
 * import { readEnvelopeAsync } from '@anycurve/cms';
 *
 * const { recipients } = await readEnvelopeAsync(createReadStream('encrypted.p7m'));
 * const needsPassword = recipients.every(({ type }) => type === 'password');
 * console.log(needsPassword); // false
 * ```
 * @throws What {@link readEnvelope} throws, and what the stream throws.
 */
export async function readEnvelopeAsync(message: ByteSource): Promise<Envelope> {
  const survey = new Survey();
  for await (const part of readMessageStream(message)) survey.take(part);
  return survey.envelope;
}

class Survey {
  /** It is set by the last part, which every message has. */
  envelope!: Envelope;
  #length: number | undefined;

  take(part: MessagePart): void {
    if (part.kind === 'head') {
      // A message of another type is refused before its content is read.
      readHead(part);
      this.#length = 0;
    }
    if (part.kind === 'content') this.#length = (this.#length ?? 0) + part.bytes.length;
    if (part.kind !== 'end') return;
    const { type, contentType, cipher, slots } = readHead(part);
    const { authenticatedAttributes, unprotectedAttributes } = readTail(part);
    this.envelope = {
      type,
      format: part.format,
      contentType,
      cipher: cipher.name,
      encryptedLength: this.#length,
      recipients: slots.map(({ info }) => info),
      authenticatedAttributes,
      unprotectedAttributes,
    };
  }
}
