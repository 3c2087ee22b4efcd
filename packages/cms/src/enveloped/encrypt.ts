import type { der } from '@anycurve/der';
import { type Bytes, concat } from '@anycurve/internal/bytes';
import {
  type ByteSource,
  bytesOf,
  chunksOf,
  cut,
  toPemStream,
  writeMessage,
  writeMessageStream,
} from '../container/index.ts';
import { invalidArgument } from '../errors.ts';
import { checkOptions, is } from '../options.ts';
import { ENCRYPT_RULES, Encryption, type EncryptMessageOptions } from './encryption.ts';
import { runLater, runNow, type Steps } from './steps.ts';

/** How to encrypt a stream. */
export interface EncryptStreamOptions extends EncryptMessageOptions {
  /** The bytes of the content, if that is known. The message is then DER, and otherwise BER with indefinite lengths. */
  contentLength?: number;
  /** Write PEM. */
  pem?: boolean;
}

/**
 * Encrypts content for some recipients, and gives the message in DER: an AuthEnvelopedData, or with CBC an
 * EnvelopedData. A string stands for its UTF-8. The message does not say who sent it: for that, sign the content first.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { encryptMessage, readEnvelope } from '@anycurve/cms';
 * import { Certificate } from '@anycurve/x509';
 *
 * // Nothing here validates the certificate: do that first, with verifyChain.
 * const alice = Certificate.parse(readFileSync('alice.pem'));
 *
 * const message = encryptMessage('for your eyes only', { recipients: [alice] });
 * console.log(readEnvelope(message).cipher); // AES-256-GCM
 * ```
 * @throws A `CmsError`: `UNSUPPORTED_ALGORITHM` for a certificate whose key cannot be encrypted to, and `MALFORMED` if
 * that key is refused as damaged or weak; `LIMIT_EXCEEDED` for too many recipients or attributes; or
 * `INVALID_ARGUMENT`.
 */
export function encryptMessage(content: Uint8Array | string, options: EncryptMessageOptions): Bytes {
  return runNow(encrypting(content, options));
}

/**
 * The async twin of {@link encryptMessage}. The example of {@link decryptMessageAsync} uses it.
 *
 * @throws What {@link encryptMessage} throws.
 */
export function encryptMessageAsync(content: Uint8Array | string, options: EncryptMessageOptions): Promise<Bytes> {
  return runLater(encrypting(content, options));
}

function* encrypting(content: Uint8Array | string, options: EncryptMessageOptions): Steps<Bytes> {
  checkOptions('encryptMessage', options, ENCRYPT_RULES);
  const bytes = bytesOf(content, 'the content');
  const encryption = yield* Encryption.start(options);
  try {
    const pieces = Array.from(cut(bytes), (chunk) => encryption.update(chunk));
    const { last, tail } = encryption.finish();
    return writeMessage(encryption.head, concat([...pieces, last]), tail);
  } finally {
    encryption.destroy();
  }
}

/**
 * Encrypts content of any size in bounded memory, and gives the message in chunks.
 *
 * @example
 * ```ts
 * import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
 * import { pipeline } from 'node:stream/promises';
 * import { encryptStream, readEnvelope } from '@anycurve/cms';
 * import { Certificate } from '@anycurve/x509';
 *
 * const recipients = [Certificate.parse(readFileSync('alice.pem'))];
 *
 * await pipeline(encryptStream(createReadStream('message.txt'), { recipients }), createWriteStream('message.p7m'));
 * console.log(readEnvelope(readFileSync('message.p7m')).encryptedLength); // 6
 * ```
 * @throws What {@link encryptMessage} throws, when the first chunk is asked for. Later, what the content's stream
 * throws, or a `CmsError`: `INVALID_ARGUMENT` if `contentLength` is wrong, or `LIMIT_EXCEEDED` at 64 GiB under GCM.
 */
export async function* encryptStream(content: ByteSource, options: EncryptStreamOptions): AsyncGenerator<Bytes, void> {
  checkOptions('encryptStream', options, {
    ...ENCRYPT_RULES,
    contentLength: ['a whole number of bytes', (value) => Number.isSafeInteger(value) && Number(value) >= 0],
    pem: is.boolean,
  });
  const { contentLength, pem } = options;
  const encryption = await runLater(Encryption.start(options));
  let tail: der.Field[] = [];
  async function* ciphertext(): AsyncGenerator<Uint8Array> {
    let length = 0;
    for await (const chunk of chunksOf(content, 'the content')) {
      length += chunk.length;
      yield encryption.update(chunk);
    }
    // CBC's padding would hide a difference of a few bytes from the writer.
    if (length !== (contentLength ?? length)) {
      throw invalidArgument(`the content has ${length} bytes, not ${contentLength}`);
    }
    const end = encryption.finish();
    tail = end.tail;
    yield end.last;
  }
  try {
    const sizes = contentLength === undefined ? undefined : encryption.sizesFor(contentLength);
    const message = writeMessageStream(encryption.head, ciphertext(), () => tail, sizes);
    yield* pem ? toPemStream(message) : message;
  } finally {
    encryption.destroy();
  }
}
