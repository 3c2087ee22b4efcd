import { type Bytes, concat } from '@anycurve/internal/bytes';
import { type ByteSource, readMessageParts, readMessageStream } from '../container/index.ts';
import { invalidArgument } from '../errors.ts';
import { checkOptions, is } from '../options.ts';
import { DECRYPT_RULES, Decryption, type DecryptionResult, type DecryptMessageOptions } from './decryption.ts';
import { runLater, runNow } from './steps.ts';

/** A message that has been decrypted. */
export interface DecryptedMessage extends DecryptionResult {
  /** The plaintext. */
  readonly content: Bytes;
}

/** How to decrypt a stream. */
export interface DecryptStreamOptions extends DecryptMessageOptions {
  /**
   * Takes each chunk of plaintext before anything shows that it is genuine: the tag comes at the end of the message.
   * Put it where nobody will act on it, such as a temporary file. Use it only once `decryptStream` has resolved, and
   * delete it if that rejects. The next chunk waits for a promise that this returns.
   */
  onUnverifiedContent: (chunk: Bytes) => unknown;
}

/**
 * Decrypts a message in DER, BER, PEM, base64 or S/MIME. It gives nothing of a message that fails.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { decryptMessage } from '@anycurve/cms';
 * import { readPrivateKey } from '@anycurve/x509';
 *
 * const privateKey = readPrivateKey(readFileSync('alice.key'));
 *
 * const { content } = decryptMessage(readFileSync('encrypted.p7m'), { privateKey, requireAuthenticated: true });
 * console.log(new TextDecoder().decode(content).trim()); // Hello
 * ```
 * @throws A `CmsError`: `DECRYPTION_FAILED` for a wrong key or password and for a changed message alike;
 * `RECIPIENT_NOT_FOUND` if the message is for others; `NOT_AUTHENTICATED` for CBC under `requireAuthenticated`;
 * `BAD_ATTRIBUTE` if GCM does not vouch for the type of the content; `UNSUPPORTED_ALGORITHM`, as for RSA with PKCS#1
 * v1.5 padding; `KEY_MISMATCH` if `certificate` is not the key's; `MALFORMED`; `UNSUPPORTED_FORMAT`; `LIMIT_EXCEEDED`;
 * or `INVALID_ARGUMENT`. The errors of the key's provider pass through, such as an `AsyncOnlyError`.
 */
export function decryptMessage(message: Uint8Array | string, options: DecryptMessageOptions): DecryptedMessage {
  checkOptions('decryptMessage', options, DECRYPT_RULES);
  const decryption = new Decryption(options);
  const chunks: Uint8Array[] = [];
  try {
    for (const part of readMessageParts(message)) chunks.push(runNow(decryption.take(part)));
    return { ...(decryption.result as DecryptionResult), content: concat(chunks) };
  } finally {
    decryption.destroy();
    for (const chunk of chunks) chunk.fill(0);
  }
}

/**
 * The async twin of {@link decryptMessage}. It takes a stream too, and holds the plaintext until all has been checked.
 *
 * @example
 * ```ts
 * import { decryptMessageAsync, encryptMessageAsync } from '@anycurve/cms';
 *
 * const password = 'correct horse battery staple';
 * const message = await encryptMessageAsync('for your eyes only', { recipients: [{ password }] });
 *
 * const { content } = await decryptMessageAsync(message, { password, requireAuthenticated: true });
 * console.log(new TextDecoder().decode(content)); // for your eyes only
 * ```
 * @throws What {@link decryptMessage} throws, and what the stream throws.
 */
export async function decryptMessageAsync(
  message: ByteSource,
  options: DecryptMessageOptions,
): Promise<DecryptedMessage> {
  checkOptions('decryptMessageAsync', options, DECRYPT_RULES);
  const chunks: Uint8Array[] = [];
  try {
    const result = await decryptStream(message, { ...options, onUnverifiedContent: (chunk) => chunks.push(chunk) });
    return { ...result, content: concat(chunks) };
  } finally {
    for (const chunk of chunks) chunk.fill(0);
  }
}

/**
 * Decrypts a message of any size in bounded memory. It resolves only when the whole message has been checked.
 *
 * @example
 * ```ts
 * import { createReadStream, readFileSync } from 'node:fs';
 * import { open, rename, rm } from 'node:fs/promises';
 * import { decryptStream } from '@anycurve/cms';
 * import { readPrivateKey } from '@anycurve/x509';
 *
 * const draft = await open('message.draft', 'wx', 0o600);
 * try {
 *   await decryptStream(createReadStream('encrypted.p7m'), {
 *     privateKey: readPrivateKey(readFileSync('alice.key')),
 *     requireAuthenticated: true,
 *     onUnverifiedContent: (chunk) => draft.writeFile(chunk),
 *   }).finally(() => draft.close());
 *   await rename('message.draft', 'decrypted.txt');
 * } finally {
 *   await rm('message.draft', { force: true });
 * }
 * console.log(readFileSync('decrypted.txt', 'utf8').trim()); // Hello
 * ```
 * @throws What {@link decryptMessage} throws, and what the stream or `onUnverifiedContent` throws.
 */
export async function decryptStream(message: ByteSource, options: DecryptStreamOptions): Promise<DecryptionResult> {
  checkOptions('decryptStream', options, { ...DECRYPT_RULES, onUnverifiedContent: is.function });
  const { onUnverifiedContent } = options;
  if (!onUnverifiedContent) throw invalidArgument('decryptStream needs onUnverifiedContent, to take the plaintext');
  const decryption = new Decryption(options);
  try {
    for await (const part of readMessageStream(message)) {
      const chunk = await runLater(decryption.take(part));
      if (chunk.length > 0) await onUnverifiedContent(chunk);
    }
    return decryption.result as DecryptionResult;
  } finally {
    decryption.destroy();
  }
}
