import { equalBytes } from '../bytes.ts';
import type { Certificate } from '../certificate.ts';
import { type Extension, findExtension } from '../extensions/extensions.ts';
import { type Budget, X509_LIMITS } from '../limits.ts';
import { append } from './multimap.ts';
import type { CertificatePool } from './pool.ts';

/** The certificates from which paths are built. */
export interface Pools {
  roots: CertificatePool;
  intermediates: CertificatePool;
}

/** Who may have issued whom, going by names and key identifiers, from a leaf up to the roots. No signature is checked. */
export class IssuerGraph {
  /** The certificates that were reached, nearest to the leaf first, each with its possible issuers. */
  readonly #issuers = new Map<Certificate, Certificate[]>();
  readonly #roots = new Set<Certificate>();
  readonly #leaf: Certificate;
  readonly #steps: Budget;

  constructor(leaf: Certificate, { roots, intermediates }: Pools, steps: Budget) {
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
      const issuers = likelyIssuers(child, [...trusted, ...others.filter((other) => !roots.has(other))]);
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
    const open = issuers.filter((issuer) => distances.has(issuer) && (distance(issuer) === 0 || !loops(path, issuer)));
    for (const issuer of open.sort((a, b) => distance(a) - distance(b))) {
      yield* this.#extend([...path, issuer], distances);
    }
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

/** A path that comes back to the same name and key has gone in a circle (RFC 4158 §2.4.2). */
function loops(path: readonly Certificate[], issuer: Certificate): boolean {
  return path.some(
    (each) => each.subject.equals(issuer.subject) && equalBytes(each.publicKeyInfo, issuer.publicKeyInfo),
  );
}

/** Key identifiers are hints: they rule candidates out only if some other candidate is left. */
export function likelyIssuers(signed: { extensions: readonly Extension[] }, candidates: Certificate[]): Certificate[] {
  const likely = candidates.filter((candidate) => !namesAnotherKey(signed, candidate));
  return likely.length > 0 ? likely : candidates;
}

/** Tells whether the key identifiers say that this is not the signer. */
export function namesAnotherKey(signed: { extensions: readonly Extension[] }, candidate: Certificate): boolean {
  const wanted = findExtension(signed.extensions, 'authorityKeyIdentifier');
  const offered = findExtension(candidate.extensions, 'subjectKeyIdentifier');
  if (wanted?.name !== 'authorityKeyIdentifier' || offered?.name !== 'subjectKeyIdentifier') return false;
  return wanted.value.keyIdentifier !== undefined && !equalBytes(wanted.value.keyIdentifier, offered.value);
}
