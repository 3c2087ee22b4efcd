import { toHex } from '@anycurve/internal/bytes';
import { type Certificate, hasCostlyKey, X509_LIMITS, X509Error } from '@anycurve/x509';

/** No real CA has this many certificates under one name, and the bound keeps the work linear. */
const MAX_NAMESAKES = 64;
/** The signatures that are checked in sorting one set of certificates. */
const MAX_SIGNATURE_CHECKS = 64;
/** It gives each byte a character of its own. The playground runs this file too, so there is no `Buffer`. */
const BYTES_AS_TEXT = new TextDecoder('latin1');

/** Gives a text that only certificates with the same encoding share. */
export function identityOf({ der }: Certificate): string {
  return BYTES_AS_TEXT.decode(der);
}

/** Gives each certificate once, in the order of first appearance. */
export function distinct(certificates: readonly Certificate[]): Certificate[] {
  return [...new Map(certificates.map((each) => [identityOf(each), each])).values()];
}

/** The identifiers of a certificate's own key and of its signer's, where it has them. */
function keyIdentifiers({ extensions }: Certificate): { own?: string; signer?: string } {
  const own = extensions.find((each) => each.name === 'subjectKeyIdentifier')?.value;
  const signer = extensions.find((each) => each.name === 'authorityKeyIdentifier')?.value.keyIdentifier;
  return { own: own && toHex(own), signer: signer && toHex(signer) };
}

/** Tells whether the key identifiers allow that one certificate signed the other. */
function identifiersAgree(certificate: Certificate, issuer: Certificate): boolean {
  const [{ signer }, { own }] = [keyIdentifiers(certificate), keyIdentifiers(issuer)];
  return signer === undefined || own === undefined || signer === own;
}

/** Tells whether an issuer's key signed, or gives `undefined` if that cannot be found out cheaply. */
function hasSigned(certificate: Certificate, issuer: Certificate): boolean | undefined {
  try {
    return hasCostlyKey(issuer) ? undefined : certificate.verifySignature(issuer.publicKey);
  } catch (error) {
    if (error instanceof X509Error) return undefined;
    throw error;
  }
}

/** Tells whether a certificate is its own issuer. This is for sorting files, and says nothing about trust. */
export function isRoot(certificate: Certificate): boolean {
  if (!certificate.isSelfIssued) return false;
  return identifiersAgree(certificate, certificate) || hasSigned(certificate, certificate) === true;
}

/**
 * Makes a function that finds the possible issuers of a certificate among some others. A root has none. Key
 * identifiers only order them: a namesake with another identifier is left out if its key did not sign, or if that is
 * too costly to check and there is a likelier issuer.
 */
export function issuerFinder(certificates: readonly Certificate[]): (certificate: Certificate) => Certificate[] {
  const bySubject = new Map<string, Certificate[]>();
  for (const each of certificates) {
    const namesakes = bySubject.get(each.subject.matchKey) ?? [];
    if (namesakes.length < MAX_NAMESAKES) bySubject.set(each.subject.matchKey, [...namesakes, each]);
  }
  let checksLeft = MAX_SIGNATURE_CHECKS;
  return (certificate) => {
    const namesakes = isRoot(certificate) ? [] : (bySubject.get(certificate.issuer.matchKey) ?? []);
    const likely = namesakes.filter((issuer) => identifiersAgree(certificate, issuer));
    const others = namesakes
      .filter((issuer) => !likely.includes(issuer) && !issuer.equals(certificate))
      .filter((issuer) => (checksLeft-- > 0 ? hasSigned(certificate, issuer) : undefined) ?? likely.length === 0);
    return [...likely, ...others];
  };
}

/** The certificates that issued none of the others. If they all issued each other, the first stands for them. */
export function leavesOf(certificates: readonly Certificate[]): Certificate[] {
  const all = distinct(certificates);
  const issuers = new Set(all.flatMap(issuerFinder(all)));
  const leaves = all.filter((each) => !issuers.has(each));
  return leaves.length > 0 ? leaves : all.slice(0, 1);
}

/** Puts a certificate and its issuers in order, and leaves out whatever has nothing to do with it. */
export function chainFrom(leaf: Certificate, certificates: readonly Certificate[]): Certificate[] {
  return chainFinder(certificates)(leaf);
}

/** Makes a function that does what `chainFrom` does, for many leaves among the same certificates. */
export function chainFinder(certificates: readonly Certificate[]): (leaf: Certificate) => Certificate[] {
  const issuersOf = issuerFinder(distinct(certificates));
  return (leaf) => {
    const chain = [leaf];
    // The loop also visits what it appends, so a cross-signed CA brings both of its paths.
    for (const certificate of chain) {
      const added = issuersOf(certificate).filter((issuer) => !chain.some((each) => each.equals(issuer)));
      chain.push(...added.slice(0, X509_LIMITS.pathLength - chain.length));
    }
    return chain;
  };
}
