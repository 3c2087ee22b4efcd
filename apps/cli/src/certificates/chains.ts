import { type Certificate, X509_LIMITS } from '@anycurve/x509';
import { hex } from '../shell/text.ts';

/** Gives each certificate once, in the order of first appearance. */
export function distinct(certificates: readonly Certificate[]): Certificate[] {
  return [...new Map(certificates.map((each) => [Buffer.from(each.der).toString('latin1'), each])).values()];
}

/** The identifiers of a certificate's own key and of its signer's, where it has them. */
function keyIdentifiers({ extensions }: Certificate): { own?: string; signer?: string } {
  const own = extensions.find((each) => each.name === 'subjectKeyIdentifier')?.value;
  const signer = extensions.find((each) => each.name === 'authorityKeyIdentifier')?.value.keyIdentifier;
  return { own: own && hex(own), signer: signer && hex(signer) };
}

/** Tells whether a certificate names another as its issuer. This is for sorting files: it checks no signature. */
function namesAsIssuer(certificate: Certificate, issuer: Certificate): boolean {
  if (!certificate.issuer.equals(issuer.subject)) return false;
  const [{ signer }, { own }] = [keyIdentifiers(certificate), keyIdentifiers(issuer)];
  return signer === undefined || own === undefined || signer === own;
}

/** Tells whether a certificate names itself as its issuer. */
export function isRoot(certificate: Certificate): boolean {
  return namesAsIssuer(certificate, certificate);
}

/** Makes a function that finds the likely issuers of a certificate among some others. A root has none. */
export function issuerFinder(certificates: readonly Certificate[]): (certificate: Certificate) => Certificate[] {
  const bySubject = new Map<string, Certificate[]>();
  for (const each of certificates) {
    const namesakes = bySubject.get(each.subject.matchKey) ?? [];
    // No real CA has this many certificates under one name, and the bound keeps the work linear.
    if (namesakes.length < 64) bySubject.set(each.subject.matchKey, [...namesakes, each]);
  }
  return (certificate) => {
    const namesakes = isRoot(certificate) ? [] : (bySubject.get(certificate.issuer.matchKey) ?? []);
    return namesakes.filter((issuer) => namesAsIssuer(certificate, issuer));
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
  const issuersOf = issuerFinder(distinct(certificates));
  const chain = [leaf];
  // The loop also visits what it appends, so a cross-signed CA brings both of its paths.
  for (const certificate of chain) {
    const added = issuersOf(certificate).filter((issuer) => !chain.some((each) => each.equals(issuer)));
    chain.push(...added.slice(0, X509_LIMITS.pathLength - chain.length));
  }
  return chain;
}
