import { type Bytes, concat, sameBytes } from '@anycurve/internal/bytes';
import { type ByteSource, chunksOf, toPemStream, writeMessageStream } from '../container/index.ts';
import { invalidArgument } from '../errors.ts';
import { CMS_LIMITS } from '../limits.ts';
import { checkOptions, is } from '../options.ts';
import { Content, ContentHasher } from '../signed/content.ts';
import { encodeParts, encodeTrailer, headOf, type Parts, versionOf } from '../signed/parts.ts';
import { SIGNED_DATA_RULES, type SignedDataOptions, signInTurn, unsignedParts } from './create.ts';
import { versionOfSigner } from './signature.ts';
import { type Plan, planSigners, type Signer } from './signer.ts';

/** What a streamed message holds, and how it is written. */
export interface SignedStreamOptions extends SignedDataOptions {
  /** Write PEM. */
  pem?: boolean;
}

type Chunks = AsyncGenerator<Uint8Array>;

/**
 * Signs content of any size in bounded memory, and gives the message in chunks. The message is DER, with one exception:
 * attached content of over 16 MiB that can be read only once makes it BER. Give a function that opens the content, and
 * it is read twice instead. If this throws, discard what it has given.
 *
 * @example
 * ```ts
 * import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
 * import { pipeline } from 'node:stream/promises';
 * import { createSignedDataStream } from '@anycurve/cms';
 * import { Certificate, readPrivateKey } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('alice.key'));
 * const certificate = Certificate.parse(readFileSync('alice.pem'));
 * const content = () => createReadStream('message.txt');
 *
 * const message = createSignedDataStream(content, { signingKey, certificate }, { pem: true });
 * await pipeline(message, createWriteStream('message.pem'));
 * console.log(readFileSync('message.pem', 'utf8').split('\n')[0]); // -----BEGIN CMS-----
 * ```
 * @throws What {@link createSignedData} throws, and what the content's stream throws. Most bad options throw at once,
 * and the rest while the chunks are read: also a `CmsError` with the code `INVALID_ARGUMENT` if the content changes
 * between two readings, or if it has over 16 MiB and a signer has no signed attributes.
 */
export function createSignedDataStream(
  content: ByteSource | (() => ByteSource),
  signers: Signer | readonly Signer[],
  options: SignedStreamOptions = {},
): AsyncGenerator<Bytes> {
  checkOptions('createSignedDataStream', options, { ...SIGNED_DATA_RULES, pem: is.boolean });
  const plans = planSigners(signers);
  const signing = new StreamSigning(plans, unsignedParts(plans, options));
  const open = (): Chunks => chunksOf(typeof content === 'function' ? content() : content, 'the content');
  const message = options.detached ? signing.detached(open) : signing.attached(open, typeof content === 'function');
  return options.pem ? toPemStream(message) : message;
}

class StreamSigning {
  readonly #plans: readonly Plan[];
  readonly #unsigned: Parts;

  constructor(plans: readonly Plan[], unsigned: Parts) {
    this.#plans = plans;
    this.#unsigned = unsigned;
  }

  async *detached(open: () => Chunks): Chunks {
    const needsBytes = this.#plans.some(({ signer }) => signer.signedAttributes === false);
    const hasher = this.#hasher(needsBytes ? CMS_LIMITS.heldContentBytes : 0);
    for await (const chunk of open()) hasher.update(chunk);
    yield encodeParts(await this.#sign(hasher.finish()));
  }

  async *attached(open: () => Chunks, canReopen: boolean): Chunks {
    const chunks = open();
    try {
      const { start, isAll } = await readStart(chunks);
      if (isAll) yield encodeParts({ ...(await this.#sign(new Content(start))), content: start });
      else yield* canReopen ? this.#inTwoPasses(joined(start, chunks), open) : this.#inOnePass(joined(start, chunks));
    } finally {
      await chunks.return(undefined);
    }
  }

  /** DER states its lengths first, so the content is signed before any of it is written. */
  async *#inTwoPasses(chunks: Chunks, reopen: () => Chunks): Chunks {
    const [first, second] = [this.#hasher(), this.#hasher()];
    for await (const chunk of chunks) first.update(chunk);
    const signed = first.finish();
    const parts = await this.#sign(signed);
    const trailer = concat(encodeTrailer(parts));
    const { hash } = this.#plans[0];
    const tail = (): Uint8Array[] => {
      if (sameBytes(second.finish().digest(hash), signed.digest(hash))) return [trailer];
      throw invalidArgument('the content changed while it was read');
    };
    const sizes = { content: first.length, tail: trailer.length };
    yield* writeMessageStream(headOf(parts), hashing(reopen(), second), tail, sizes);
  }

  #inOnePass(chunks: Chunks): Chunks {
    const hasher = this.#hasher();
    const version = Math.max(versionOf(this.#unsigned), ...this.#plans.map(versionOfSigner));
    const tail = async (): Promise<Uint8Array[]> => encodeTrailer(await this.#sign(hasher.finish()));
    return writeMessageStream(headOf(this.#unsigned, version), hashing(chunks, hasher), tail);
  }

  #hasher(holdBytes = 0): ContentHasher {
    return new ContentHasher(
      this.#plans.map(({ hash }) => hash),
      holdBytes,
    );
  }

  async #sign(content: Content): Promise<Parts> {
    const { contentType } = this.#unsigned;
    return { ...this.#unsigned, signerInfos: await signInTurn(this.#plans, { content, contentType }) };
  }
}

/** Reads a little more than may be held, or all that there is, and leaves the stream open. */
async function readStart(chunks: Chunks): Promise<{ start: Uint8Array; isAll: boolean }> {
  const held: Uint8Array[] = [];
  for (let size = 0; size <= CMS_LIMITS.heldContentBytes;) {
    const next = await chunks.next();
    if (next.done) return { start: concat(held), isAll: true };
    held.push(new Uint8Array(next.value));
    size += next.value.length;
  }
  return { start: concat(held), isAll: false };
}

async function* joined(start: Uint8Array, rest: Chunks): Chunks {
  yield* chunksOf(start, 'the content');
  yield* rest;
}

/** It passes on copies: the source may reuse its buffer while the message's reader still holds a chunk. */
async function* hashing(chunks: Chunks, hasher: ContentHasher): Chunks {
  for await (const chunk of chunks) {
    hasher.update(chunk);
    yield new Uint8Array(chunk);
  }
}
