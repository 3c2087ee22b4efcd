// Signatures, as a search demands them: good, and of an algorithm that it accepts.
import type { Certificate } from '../certificates/certificate.ts';
import { X509Error } from '../errors.ts';
import type { Signed } from '../signing/signed.ts';
import { blaming, ChainError, describe } from './chain-error.ts';
import { namesAnotherKey } from './issuer-graph.ts';
import { legacySignatureFault } from './legacy.ts';
import type { Search } from './search-state.ts';

/** Checks a certificate's signature. */
export function checkLink(child: Certificate, issuer: Certificate, search: Search): undefined {
  const fault = blaming(child, () => search.signatures.fault(child, issuer));
  if (fault && namesAnotherKey(child, issuer)) {
    throw new ChainError(
      'UNTRUSTED',
      child,
      `is not trusted: it was issued by another key than that of ${describe(issuer)}`,
    );
  }
  if (fault) throw new ChainError('BAD_SIGNATURE', child, `is not validly signed by ${describe(issuer)}: ${fault}`);
  const legacy = legacySignatureFault(child.signatureAlgorithm);
  if (legacy && !search.allowLegacy) throw new ChainError('LEGACY_ALGORITHM', child, legacy);
  search.signatures.noteIssuer(child, issuer);
}

/** Says what is wrong with the signature of a CRL or an OCSP response, if anything. */
export function evidenceFault(evidence: Signed, signer: Certificate, search: Search): string | undefined {
  const legacy = legacySignatureFault(evidence.signatureAlgorithm);
  if (legacy && !search.allowLegacy) return legacy;
  try {
    const fault = search.signatures.fault(evidence, signer);
    return fault && `is not validly signed: ${fault}`;
  } catch (error) {
    if (error instanceof X509Error && error.code !== 'LIMIT_EXCEEDED') return `cannot be used: ${error.message}`;
    throw error;
  }
}
