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
import type { der } from '@anycurve/der';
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
 * const message = encryptMessage(content, { recipients: [certificate, { password }] });
 * ```
 * @throws A `CmsError` for a bad option, or for a certificate whose key cannot be encrypted to.
 */
export function encryptMessage(content: Uint8Array | string, options: EncryptMessageOptions): Bytes {
  return runNow(encrypting(content, options));
}

/** The async twin of {@link encryptMessage}. */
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
 * await pipeline(encryptStream(createReadStream('big'), { recipients }), createWriteStream('big.p7m'));
 * ```
 * @throws What {@link encryptMessage} throws, when the first chunk is asked for.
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
    if (length !== (contentLength ?? length))
      throw invalidArgument(`the content has ${length} bytes, not ${contentLength}`);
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
