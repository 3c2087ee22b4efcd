import { type Certificate, type CertificatePath, ChainError, verifyChain } from '@anycurve/x509';
import { mozillaRoots } from '@anycurve/x509/roots';
import type { Card } from '../../protocol.ts';
import { fact } from '../facts.ts';

/** Validates the file's first leaf against Mozilla's roots, or else the file's own. A bundle of roots gets no card. */
export function pathCards(
  certificates: Certificate[],
  publicRoots: () => Iterable<Certificate> = mozillaRoots,
): Card[] {
  const leaf = certificates.find(({ isCa }) => !isCa) ?? certificates.find(({ isSelfIssued }) => !isSelfIssued);
  if (!leaf) return [];
  const heading = {
    title: `Path of ${leaf.subject.get('CN') ?? leaf.subject}`,
    summary: 'Signatures, periods and constraints are checked. Revocation and the host name are not.',
  };
  const ownRoots = certificates.filter(({ isSelfIssued }) => isSelfIssued);
  const attempt = (roots: Iterable<Certificate>): CertificatePath | ChainError => validate(leaf, certificates, roots);

  const publicPath = attempt(publicRoots());
  const isPrivate = publicPath instanceof ChainError && ownRoots.length > 0;
  const path = isPrivate ? attempt(ownRoots) : publicPath;
  if (path instanceof ChainError) {
    const hint = "Nothing is fetched, so the issuers' certificates must be in the same file or text.";
    const facts = [fact('Error code', path.code, path.code === 'UNTRUSTED' ? hint : undefined)];
    return [{ ...heading, verdict: { tone: 'bad', text: `Not valid: ${path.message}` }, facts }];
  }
  const verdict: Card['verdict'] = isPrivate
    ? { tone: 'warning', text: "Valid only if you trust this file's own root, which is not one of Mozilla's" }
    : { tone: 'good', text: "Valid, up to one of Mozilla's roots" };
  const names = path.map(({ subject }, index) => `${index === 0 ? '' : '↳ signed by '}${subject}`);
  return [{ ...heading, verdict, facts: [fact('Path', names)] }];
}

function validate(
  leaf: Certificate,
  intermediates: Certificate[],
  roots: Iterable<Certificate>,
): CertificatePath | ChainError {
  try {
    return verifyChain(leaf, { roots, intermediates });
  } catch (error) {
    if (error instanceof ChainError) return error;
    throw error;
  }
}
