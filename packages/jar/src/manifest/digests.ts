import { decodeBase64, encodeBase64 } from '@anycurve/internal/base64';
import { sameBytes } from '@anycurve/internal/bytes';
import { quote } from '@anycurve/internal/text';
import { MessageDigest } from '@anycurve/spi';
import type { Sink } from '../archive/expander.ts';
import { entryError } from '../errors.ts';
import type { Header, Section } from './parse.ts';

/** The digests with which a JAR can be signed. */
export type JarDigest = (typeof DIGESTS)[number];

/** The digests that are written, and accepted without `allowLegacy`. */
export const DIGESTS = [
  'SHA-224',
  'SHA-256',
  'SHA-384',
  'SHA-512',
  'SHA3-224',
  'SHA3-256',
  'SHA3-384',
  'SHA3-512',
] as const;
const LEGACY_DIGEST = 'SHA-1';

/** What a digest is of, as the end of its header's name says. The start of that name is the algorithm. */
export const OF = {
  entry: '-Digest',
  manifest: '-Digest-Manifest',
  mainSection: '-Digest-Manifest-Main-Attributes',
} as const;

/** One of those endings. */
export type Suffix = (typeof OF)[keyof typeof OF];

/** A digest that a section states. */
export interface Claim {
  /** The standard name, if we know the algorithm, and otherwise the name as written. */
  readonly algorithm: string;
  readonly value: string;
}

/** Content that can be passed on in pieces. */
export type Content = (sink: Sink) => void;

/** jarsigner writes the algorithm as the user typed it, such as "sha384" or "SHA1". */
function spelling(name: string): string {
  return name.toUpperCase().replace('SHA-', 'SHA');
}

const BY_SPELLING = /* @__PURE__ */ new Map<string, string>([
  ...[...DIGESTS, LEGACY_DIGEST].map((name) => [spelling(name), name] as const),
  ['SHA', LEGACY_DIGEST],
]);

/** Whether a header states a digest of this kind. */
export function isClaim({ name }: Header, suffix: Suffix): boolean {
  return name.slice(-suffix.length).toLowerCase() === suffix.toLowerCase();
}

/** The digests of one kind that a section states. */
export function claimsOf({ headers }: Section, suffix: Suffix): Claim[] {
  return headers
    .filter((header) => isClaim(header, suffix))
    .map(({ name, value }) => {
      const written = name.slice(0, -suffix.length);
      return { algorithm: BY_SPELLING.get(spelling(written)) ?? written, value };
    });
}

/** Content that is all in memory. */
export function whole(bytes: Uint8Array): Content {
  return (sink) => sink(bytes);
}

/** Makes and checks digests. It keeps one engine for each algorithm, since a JAR needs thousands of small digests. */
export class Digester {
  readonly #accepted: readonly string[];
  readonly #engines = new Map<string, MessageDigest>();

  constructor(allowLegacy: boolean) {
    this.#accepted = allowLegacy ? [...DIGESTS, LEGACY_DIGEST] : DIGESTS;
  }

  /** The claims that count. One with a weak or unknown algorithm proves nothing, and so is not looked at. */
  accepted(claims: readonly Claim[]): Claim[] {
    return claims.filter(({ algorithm }) => this.#accepted.includes(algorithm));
  }

  /** Whether all claims that count are true. It throws, naming the entry that is meant, if none counts. */
  matches(claims: readonly Claim[], content: Content, entryName: string): boolean {
    const accepted = this.accepted(claims);
    if (accepted.length === 0) refuseAlgorithms(claims, entryName);
    const digests = this.#digests(new Set(accepted.map(({ algorithm }) => algorithm)), content);
    return accepted.every(({ algorithm, value }) => sameBytes(decodeBase64(value), digests.get(algorithm)));
  }

  /** Makes the header that states a digest. */
  header(algorithm: JarDigest, suffix: Suffix, content: Content): Header {
    const [digest] = this.#digests([algorithm], content).values();
    return { name: `${algorithm}${suffix}`, value: encodeBase64(digest) };
  }

  /** Reads the content once, however many algorithms there are. */
  #digests(algorithms: Iterable<string>, content: Content): Map<string, Uint8Array> {
    const engines = Array.from(algorithms, (algorithm) => [algorithm, this.#engine(algorithm)] as const);
    try {
      content((piece) => engines.forEach(([, engine]) => engine.update(piece)));
    } catch (error) {
      for (const [, engine] of engines) engine.reset();
      throw error;
    }
    return new Map(engines.map(([algorithm, engine]) => [algorithm, engine.digest()]));
  }

  #engine(algorithm: string): MessageDigest {
    const engine = this.#engines.get(algorithm) ?? MessageDigest.getInstance(algorithm);
    this.#engines.set(algorithm, engine);
    return engine;
  }
}

function refuseAlgorithms(claims: readonly Claim[], entryName: string): never {
  if (claims.length === 0) throw entryError('UNSIGNED_ENTRY', entryName, 'is not signed: it has no digest');
  if (claims.some(({ algorithm }) => algorithm === LEGACY_DIGEST)) {
    throw entryError('LEGACY_ALGORITHM', entryName, 'is signed with a SHA-1 digest, which needs allowLegacy');
  }
  const complaint = `is signed with the digest ${quote(claims[0].algorithm)}, which is not supported`;
  throw entryError('UNSUPPORTED_ALGORITHM', entryName, complaint);
}
