// The path of a signer, by Doc 9303-12 appendix D.1.1. It is not that of RFC 5280: a trust anchor is a name and a key,
// whatever else its certificate says, and a link certificate makes a new anchor, so no path length applies.
import { sameBytes } from '@anycurve/internal/bytes';
import { quote } from '@anycurve/internal/text';
import { type Certificate, type Crl, type ExtensionName, type ExtensionValues, X509Error } from '@anycurve/x509';
import { EmrtdError } from '../errors.ts';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';
import { countryOf } from './countries.ts';

/** The certificates from which the paths of one country are built. */
export interface Authorities {
  /** The trusted CSCA certificates. */
  anchors: readonly Certificate[];
  /** Certificates that nobody has vouched for yet, among which there may be links. */
  links: readonly Certificate[];
}

/** Gives an extension's value. A damaged one counts as absent, so this is only for hints. */
export function hint<Name extends ExtensionName>(
  signed: Certificate | Crl,
  name: Name,
): ExtensionValues[Name] | undefined {
  return signed.extensions.some((each) => each.name === name) ? signed.extension(name) : undefined;
}

/** Whether a certificate is a CSCA's. Many real links say so only in their key usage, and some roots have none. */
export function mayCertify(certificate: Certificate): boolean {
  const usage = hint(certificate, 'keyUsage');
  if (usage !== undefined) return usage.includes('keyCertSign');
  return hint(certificate, 'basicConstraints')?.ca ?? (certificate.version === 1 && certificate.isSelfIssued);
}

const descriptions = /* @__PURE__ */ new WeakMap<Certificate, string>();

/** Names a certificate for a message. Every verdict names two, as a rule the same as the last. */
export function describe(certificate: Certificate): string {
  const description = descriptions.get(certificate) ?? quote(String(certificate.subject));
  descriptions.set(certificate, description);
  return description;
}

function hasKeyOf(candidate: Certificate, signed: Certificate | Crl): boolean {
  const wanted = hint(signed, 'authorityKeyIdentifier')?.keyIdentifier;
  return wanted !== undefined && sameBytes(wanted, hint(candidate, 'subjectKeyIdentifier'));
}

/** Those with the key identifier that is asked for, and if there are none, those with the name. */
function possibleIssuers(signed: Certificate | Crl, candidates: readonly Certificate[]): Certificate[] {
  const identified = candidates.filter((candidate) => hasKeyOf(candidate, signed) && mayCertify(candidate));
  if (identified.length > 0) return identified;
  return candidates.filter((candidate) => candidate.subject.equals(signed.issuer) && mayCertify(candidate));
}

/** Finds who issued certificates and CRLs. A link's key is not decoded until a trusted key has vouched for it. */
export class PathSearch {
  readonly #anchors: readonly Certificate[];
  readonly #links: readonly Certificate[];
  /** The path of each link that was tried. It is empty for one that has none, and while it is being sought. */
  readonly #linkPaths = new Map<Certificate, Certificate[]>();
  #signatureChecks = 0;
  /** Why the key that a certificate names did not verify it. That says more than "unknown". */
  #fault: EmrtdError | undefined;

  constructor({ anchors, links }: Authorities) {
    this.#anchors = anchors;
    this.#links = links;
  }

  /** Gives the path of a signer, which comes first, or throws. A signer that is itself trusted is its own path. */
  pathOf(signer: Certificate): Certificate[] {
    if (this.#anchors.some((anchor) => anchor.equals(signer))) return [signer];
    const above = this.issuersOf(signer);
    if (above.length > 0) return [signer, ...above];
    const issuer = quote(String(signer.issuer));
    throw (
      this.#fault ?? new EmrtdError('UNTRUSTED', `unknown root: no trusted CSCA has the key of the issuer ${issuer}`)
    );
  }

  /** Gives the CSCA certificate whose key made a signature, and the links up to an anchor. It is empty if there is none. */
  issuersOf(signed: Certificate | Crl): Certificate[] {
    if (this.#anchors.length === 0) return [];
    // A key often has several certificates. The one that lasts longest stands for it.
    const lastingFirst = possibleIssuers(signed, this.#anchors).sort((a, b) => +b.notAfter - +a.notAfter);
    const anchor = lastingFirst.find((candidate, index) => {
      const isRepeat = lastingFirst
        .slice(0, index)
        .some((each) => sameBytes(each.publicKeyInfo, candidate.publicKeyInfo));
      return !isRepeat && this.#isSignedBy(signed, candidate);
    });
    if (anchor !== undefined) return [anchor];
    for (const link of possibleIssuers(signed, this.#links)) {
      const path = this.#pathOfLink(link);
      if (path.length > 0 && this.#isSignedBy(signed, link)) return path;
    }
    return [];
  }

  /** A state cannot vouch for the key of another. */
  #pathOfLink(link: Certificate): Certificate[] {
    if (!this.#linkPaths.has(link)) {
      checkLimit('the number of link certificates to try', this.#linkPaths.set(link, []).size, EMRTD_LIMITS.links);
      const above = this.issuersOf(link);
      const isDomestic = above.length > 0 && countryOf(above[0].subject) === countryOf(link.subject);
      if (isDomestic) this.#linkPaths.set(link, [link, ...above]);
    }
    return this.#linkPaths.get(link) ?? [];
  }

  #isSignedBy(signed: Certificate | Crl, issuer: Certificate): boolean {
    checkLimit('the number of signatures to check', ++this.#signatureChecks, EMRTD_LIMITS.signatureChecks);
    try {
      if (signed.verifySignature(issuer.publicKey)) return true;
      if (hasKeyOf(issuer, signed)) {
        this.#fault ??= new EmrtdError('BAD_CERTIFICATE', `a certificate is not validly signed by ${describe(issuer)}`);
      }
    } catch (cause) {
      if (!(cause instanceof X509Error)) throw cause;
      const message = `a signature by ${describe(issuer)} cannot be checked: ${cause.message}`;
      this.#fault ??= new EmrtdError('UNSUPPORTED', message, { cause });
    }
    return false;
  }
}
