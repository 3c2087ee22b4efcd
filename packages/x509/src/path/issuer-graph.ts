import { sameBytes } from '@anycurve/internal/bytes';
import type { Certificate } from '../certificates/certificate.ts';
import { type Extension, findExtension } from '../extensions/extensions.ts';
import { type Budget, X509_LIMITS } from '../limits.ts';
import { keyFingerprintOf } from './fingerprints.ts';
import { append } from './multimap.ts';
import { oncePer } from './once.ts';
import type { CertificatePool } from './pool.ts';

/** The certificates from which paths are built. */
export interface Pools {
  roots: CertificatePool;
  intermediates: CertificatePool;
}

/** Which namesakes of an issuer a graph holds: those that the key identifiers point to, if there are any, or all. */
export type Breadth = 'likely' | 'all';

/** Who may have issued whom, going by names, from a leaf up to the roots. No signature is checked. */
export class IssuerGraph {
  /** Whether key identifiers kept any candidate out. */
  readonly isNarrowed: boolean = false;
  /** The certificates that were reached, nearest to the leaf first, each with its possible issuers. */
  readonly #issuers = new Map<Certificate, Certificate[]>();
  readonly #roots = new Set<Certificate>();
  readonly #leaf: Certificate;
  readonly #steps: Budget;
  readonly #holders = new Map<string, Certificate>();
  /** The first certificate that was met with the same name and key. Names can be long, so each is looked up once. */
  readonly #holderOf = oncePer((certificate: Certificate) => {
    const holder = keyFingerprintOf(certificate) + certificate.subject.matchKey;
    if (!this.#holders.has(holder)) this.#holders.set(holder, certificate);
    return this.#holders.get(holder);
  });

  constructor(leaf: Certificate, { roots, intermediates }: Pools, breadth: Breadth, steps: Budget) {
    this.#leaf = leaf;
    this.#steps = steps;
    this.#issuers.set(leaf, []);
    if (roots.has(leaf)) this.#roots.add(leaf);
    // A Map's iterator also visits what is added on the way, which makes this a breadth-first search.
    for (const child of this.#issuers.keys()) {
      if (this.#roots.has(child)) continue;
      const trusted = roots.withSubject(child.issuer);
      const others = intermediates.withSubject(child.issuer);
      steps.spend(trusted.length + others.length);
      const candidates = [...trusted, ...others.filter((other) => !roots.has(other))];
      const { likely, unlikely } = sortByKeyIdentifier(child, candidates);
      const issuers = breadth === 'likely' && likely.length > 0 ? likely : [...likely, ...unlikely];
      if (issuers.length < candidates.length) this.isNarrowed = true;
      this.#issuers.set(child, issuers);
      for (const root of trusted) this.#roots.add(root);
      for (const issuer of issuers) if (!this.#issuers.has(issuer)) this.#issuers.set(issuer, []);
    }
  }

  /** The certificate farthest from the leaf: where the chain breaks off if it reaches no root. */
  get top(): Certificate {
    return [...this.#issuers.keys()].findLast((each) => !this.#roots.has(each)) ?? this.#leaf;
  }

  /** Drops a link whose signature is bad. */
  removeLink(child: Certificate, issuer: Certificate): void {
    this.#issuers.set(child, this.#issuers.get(child)?.filter((each) => each !== issuer) ?? []);
  }

  /** Drops a certificate that no path may hold. */
  remove(certificate: Certificate): void {
    this.#issuers.set(certificate, []);
    this.#roots.delete(certificate);
  }

  /** How many links the shortest way to a root has, whatever the limit on a path's length. */
  get shortest(): number | undefined {
    return this.#distances().get(this.#leaf);
  }

  /** Lists the paths, leaf first, trying at each step the issuers nearest to a root first. */
  *paths(): Generator<Certificate[]> {
    yield* this.#extend([this.#leaf], this.#distances());
  }

  *#extend(path: Certificate[], distances: Map<Certificate, number>): Generator<Certificate[]> {
    const last = path[path.length - 1];
    const distance = (certificate: Certificate): number => distances.get(certificate) ?? Infinity;
    if (path.length + distance(last) > X509_LIMITS.pathLength) return;
    if (distance(last) === 0) return yield path;
    const issuers = this.#issuers.get(last) ?? [];
    this.#steps.spend(issuers.length * path.length);
    const open = issuers.filter(
      (issuer) => distances.has(issuer) && (distance(issuer) === 0 || !this.#loops(path, issuer)),
    );
    for (const issuer of open.sort((a, b) => distance(a) - distance(b))) {
      yield* this.#extend([...path, issuer], distances);
    }
  }

  /** A path that comes back to the same name and key has gone in a circle (RFC 4158 §2.4.2). */
  #loops(path: readonly Certificate[], issuer: Certificate): boolean {
    const holder = this.#holderOf(issuer);
    return path.some((each) => this.#holderOf(each) === holder);
  }

  /** Counts the links from each certificate to the nearest root. One that leads to no root is left out. */
  #distances(): Map<Certificate, number> {
    const children = new Map<Certificate, Certificate[]>();
    for (const [child, issuers] of this.#issuers) {
      this.#steps.spend(1 + issuers.length);
      for (const issuer of issuers) append(children, issuer, child);
    }
    const distances = new Map([...this.#roots].map((root) => [root, 0]));
    for (const [issuer, distance] of distances) {
      for (const child of children.get(issuer) ?? []) if (!distances.has(child)) distances.set(child, distance + 1);
    }
    return distances;
  }
}

/** Key identifiers are hints: they say which candidates to try first, and rule none out. */
export function sortByKeyIdentifier(
  signed: { extensions: readonly Extension[] },
  candidates: readonly Certificate[],
): { likely: Certificate[]; unlikely: Certificate[] } {
  const [likely, unlikely]: Certificate[][] = [[], []];
  for (const candidate of candidates) (namesAnotherKey(signed, candidate) ? unlikely : likely).push(candidate);
  return { likely, unlikely };
}

/** Tells whether the key identifiers point to another signer. */
export function namesAnotherKey(signed: { extensions: readonly Extension[] }, candidate: Certificate): boolean {
  const wanted = findExtension(signed.extensions, 'authorityKeyIdentifier');
  const offered = findExtension(candidate.extensions, 'subjectKeyIdentifier');
  if (wanted?.name !== 'authorityKeyIdentifier' || offered?.name !== 'subjectKeyIdentifier') return false;
  return wanted.value.keyIdentifier !== undefined && !sameBytes(wanted.value.keyIdentifier, offered.value);
}
