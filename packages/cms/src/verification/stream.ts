import { der, DerReader, LENIENT, Tag } from '@anycurve/der';
import { type Bytes, concat } from '@anycurve/internal/bytes';
import { type ByteSource, chunksOf, type Outline, readMessageStream } from '../container/index.ts';
import { reading } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { checkOptions, is } from '../options.ts';
import { chooseContent, COMPARING_HASH, type Content, ContentHasher } from '../signed/content.ts';
import { readHash } from '../signed/hashes.ts';
import { checkIsSigned, readDigestAlgorithms, readSignedData } from '../signed/parts.ts';
import { checkHasSigners, SignedData } from '../signed/signed-data.ts';
import type { VerifiedMessage } from './results.ts';
import { checkReadings, prepareCheck, SIGNER_TRUST_RULES, type SignerTrustOptions } from './verify.ts';

/** What a streamed message is checked against. */
export interface VerifyStreamOptions extends SignerTrustOptions {
  /** The content of a detached signature. If the message holds content, the two must be the same. */
  content?: ByteSource;
  /**
   * Takes the content as it passes, before anything is known about it. Put it aside, as in a temporary file, and use it
   * only once the call has resolved. A chunk is good only until this function has returned or resolved.
   */
  onUnverifiedContent?: (chunk: Bytes) => unknown;
}

type Take = NonNullable<VerifyStreamOptions['onUnverifiedContent']>;

/**
 * Does what `verifySignedData` does for content of any size, attached or detached, in bounded memory.
 *
 * @example
 * ```ts
 * import { createReadStream, readFileSync } from 'node:fs';
 * import { open, rename } from 'node:fs/promises';
 * import { verifySignedDataStream } from '@anycurve/cms';
 * import { readRoots } from '@anycurve/x509';
 *
 * const draft = await open('message.draft', 'wx', 0o600);
 * const { signers } = await verifySignedDataStream(createReadStream('signed.p7m'), {
 *   roots: readRoots(readFileSync('ca.pem')),
 *   onUnverifiedContent: (chunk) => draft.writeFile(chunk),
 * }).finally(() => draft.close());
 *
 * // Only now is the draft known to be what was signed.
 * await rename('message.draft', 'checked.txt');
 * console.log(`${signers[0].certificate.subject}`); // CN=Alice
 * ```
 * @throws What {@link verifySignedData} throws, and what a stream or `onUnverifiedContent` throws. Content of over 16
 * MiB gives `CONTENT_REQUIRED` if a signer has no signed attributes, and uses neither ECDSA nor RSA's PKCS#1 v1.5.
 */
export async function verifySignedDataStream(
  signed: ByteSource,
  options: VerifyStreamOptions,
): Promise<Omit<VerifiedMessage, 'content'>> {
  checkOptions('verifySignedDataStream', options, {
    ...SIGNER_TRUST_RULES,
    content: is.checkedLater,
    onUnverifiedContent: is.function,
  });
  const checkSigners = prepareCheck('verifySignedDataStream', options);
  const { content: source, onUnverifiedContent: take = () => {} } = options;
  const { message, attached } = await readSigned(signed, options, take);
  checkHasSigners(message);
  const isDetached = !attached && message.readings.length === 0;
  let given: Content | undefined;
  if (source !== undefined) {
    given = await (isDetached
      ? hashDetached(source, message, take)
      : hashAll(source, new ContentHasher([COMPARING_HASH])));
  }
  if (message.readings.length === 0) return checkSigners(message, chooseContent(attached, given));
  const { content, ...verified } = checkReadings(message, given, checkSigners);
  await take(content as Uint8Array);
  return verified;
}

/** Content in the usual place is hashed and passed on. That of a multipart/signed mail or of PKCS#7 stays in the message. */
async function readSigned(
  source: ByteSource,
  { content, allowWeak }: VerifyStreamOptions,
  take: Take,
): Promise<{ message: SignedData; attached: Content | undefined }> {
  let hasher: ContentHasher | undefined;
  let mail: Uint8Array[] | undefined;
  let mailBytes = 0;
  let end: Outline | undefined;
  for await (const part of readMessageStream(source)) {
    if (part.kind === 'head') {
      const hashes = [...announcedHashes(part), ...(content === undefined ? [] : [COMPARING_HASH])];
      // Whether a signer lacks attributes shows only after the content.
      hasher = new ContentHasher(hashes, CMS_LIMITS.heldContentBytes);
    } else if (part.kind === 'content') {
      hasher?.update(part.bytes);
      await take(part.bytes);
    } else if (part.kind === 'cleartext') {
      mailBytes += part.bytes.length;
      checkLimit('the size of a multipart/signed mail in bytes', mailBytes, CMS_LIMITS.mailBytes);
      (mail ??= []).push(new Uint8Array(part.bytes));
    } else {
      end = part;
    }
  }
  const encoded = withoutStreamedContent(end as Outline, hasher !== undefined);
  return { message: SignedData.fromBer(encoded, mail && concat(mail), { allowWeak }), attached: hasher?.finish() };
}

function announcedHashes({ contentType, body }: Outline): string[] {
  checkIsSigned(contentType);
  return reading('the signed message', () => {
    const fields = new DerReader(body, LENIENT).enter();
    fields.skip(Tag.INTEGER);
    return readDigestAlgorithms(fields).map((identifier) => readHash(new DerReader(identifier, LENIENT)));
  });
}

/**
 * An outline has an empty string where content has passed, which must not be taken for the content. The other fields
 * stay as they came: nobody vouches for them yet, so they are not worth sorting.
 */
function withoutStreamedContent({ contentType, body }: Outline, hasPassed: boolean): Uint8Array {
  checkIsSigned(contentType);
  return reading('the signed message', () => {
    const innerType = DerReader.parseSequence(body, readSignedData, LENIENT).contentType;
    const [version, hashes, encapsulated, ...trailer] = new DerReader(body, LENIENT).sequenceOf((fields) =>
      fields.element(),
    );
    const inner = hasPassed ? der.sequence(der.oid(innerType)) : encapsulated;
    return der.sequence(der.oid(contentType), der.explicit(0, der.sequence(version, hashes, inner, ...trailer)));
  });
}

function hashDetached(source: ByteSource, { signers }: SignedData, take: Take): Promise<Content> {
  const needsBytes = signers.some(({ signedAttributes }) => !signedAttributes);
  const hashes = signers.map(({ hash }) => hash);
  return hashAll(source, new ContentHasher(hashes, needsBytes ? CMS_LIMITS.heldContentBytes : 0), take);
}

async function hashAll(source: ByteSource, hasher: ContentHasher, take?: Take): Promise<Content> {
  for await (const chunk of chunksOf(source, 'the content')) {
    hasher.update(chunk);
    await take?.(chunk);
  }
  return hasher.finish();
}
