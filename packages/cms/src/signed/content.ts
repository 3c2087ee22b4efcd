import { isBytes, isOptions } from '@anycurve/internal/arguments';
import { type Bytes, concat, sameBytes } from '@anycurve/internal/bytes';
import { CmsError, invalidArgument } from '../errors.ts';
import { checkOptions, is, requireBytes } from '../options.ts';
import { isSupportedHash, standardHash, startHash } from './hashes.ts';

/** The digest of content that the caller has hashed itself, as a signer of PDF files does. */
export interface ContentDigest {
  /** The hash function, such as `SHA-256`. */
  readonly hash: string;
  /** Its output. */
  readonly digest: Bytes;
}

/** The hash function by which two copies of some content are compared. */
export const COMPARING_HASH = 'SHA-256';

/** What is signed or stamped: its bytes, or only some digests of them. Each digest is computed once. */
export class Content {
  /** The bytes, if they are at hand. */
  readonly bytes: Uint8Array | undefined;
  readonly #digests: Map<string, Uint8Array>;

  constructor(bytes: Uint8Array | undefined, digests: Iterable<readonly [string, Uint8Array]> = []) {
    this.bytes = bytes;
    this.#digests = new Map(digests);
  }

  /** Takes what a caller gave. */
  static from(given: Uint8Array | ContentDigest): Content {
    if (isBytes(given)) return new Content(requireBytes(given, 'the content'));
    if (!isOptions(given) || typeof given.hash !== 'string') {
      throw invalidArgument('the content must be a Uint8Array, or { hash, digest }');
    }
    checkOptions('a digest', given, { hash: is.string, digest: is.bytes });
    const hash = standardHash(given.hash);
    const digest = requireBytes(given.digest, 'the digest');
    const length = startHash(hash).getDigestLength();
    if (digest.length !== length) {
      throw invalidArgument(`a digest of ${hash} has ${length} bytes, not ${digest.length}`);
    }
    return new Content(undefined, [[hash, digest]]);
  }

  /** The hash function, if the content is known by one digest alone. */
  get onlyHash(): string | undefined {
    return this.bytes === undefined && this.#digests.size === 1 ? [...this.#digests.keys()][0] : undefined;
  }

  /** Gives a digest, or throws if neither it nor the bytes are at hand. */
  digest(hash: string): Uint8Array {
    const known = this.#digests.get(hash);
    if (known) return known;
    const hasher = startHash(hash);
    if (!this.bytes) {
      const atHand = [...this.#digests.keys()].join(', ') || 'none';
      throw new CmsError('CONTENT_REQUIRED', `the content's digest by ${hash} is needed, and at hand is ${atHand}`);
    }
    const digest = hasher.digest(this.bytes);
    this.#digests.set(hash, digest);
    return digest;
  }
}

/** A caller who gives content is asking about that content, so a message must not put its own in that place. */
export function chooseContent(attached: Content | undefined, given: Content | undefined): Content {
  const content = attached ?? given;
  if (!content) throw new CmsError('CONTENT_REQUIRED', 'the signature is detached, so its content must be given');
  if (!attached || !given) return content;
  const hash = given.onlyHash ?? COMPARING_HASH;
  if (sameBytes(attached.digest(hash), given.digest(hash))) return attached;
  throw new CmsError('CONTENT_MISMATCH', 'the message holds other content than what was given');
}

/** Hashes content as it passes, and also keeps a copy for as long as it is no longer than `holdBytes`. */
export class ContentHasher {
  readonly #hashers;
  #held: Uint8Array[] | undefined = [];
  readonly #holdBytes: number;
  #length = 0;

  /** Hash functions that are not supported are left out, so that each fails only the signer that uses it. */
  constructor(hashes: Iterable<string>, holdBytes = 0) {
    this.#hashers = [...new Set(hashes)].filter(isSupportedHash).map((hash) => [hash, startHash(hash)] as const);
    this.#holdBytes = holdBytes;
  }

  /** How many bytes have passed. */
  get length(): number {
    return this.#length;
  }

  /** Takes the next piece. */
  update(piece: Uint8Array): void {
    for (const [, hasher] of this.#hashers) hasher.update(piece);
    this.#length += piece.length;
    if (this.#length > this.#holdBytes) this.#held = undefined;
    this.#held?.push(new Uint8Array(piece));
  }

  /** Ends the content. */
  finish(): Content {
    const digests = this.#hashers.map(([hash, hasher]) => [hash, hasher.digest()] as const);
    return new Content(this.#held && concat(this.#held), digests);
  }
}
