import type { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import { ChainError, outcome } from './chain-error.ts';
import { fingerprintOf } from './fingerprints.ts';
import { sortByKeyIdentifier } from './issuer-graph.ts';
import { evidenceFault } from './links.ts';
import { CertificatePool } from './pool.ts';
import type { FindPath, Search } from './search-state.ts';

/**
 * Finds who signed a CRL for the first certificate of a path whose others are known to be valid. A signer outside
 * the path needs a path of its own to the same root. A certificate speaks for itself only if its CA delegated that.
 */
export function findCrlSigner(
  crl: Crl,
  path: readonly Certificate[],
  isDelegated: boolean,
  search: Search,
  findPath: FindPath,
): Certificate | string {
  const [subject, ...above] = path;
  const pending = [...search.pending, subject];
  const inPath = (isDelegated ? path : above).filter((each) => each.subject.equals(crl.issuer));
  const known = new Set([...pending, ...above].map(fingerprintOf));
  const outside = search.intermediates.withSubject(crl.issuer).filter((each) => !known.has(fingerprintOf(each)));
  search.steps.spend(outside.length);
  const roots = new CertificatePool(above.slice(-1));
  const { likely, unlikely } = sortByKeyIdentifier(crl, [...inPath, ...outside]);
  let fault: string | undefined;
  for (const signer of [...likely, ...unlikely]) {
    const own =
      inPath.includes(signer) ||
      outcome(() => findPath(signer, { ...search, roots, pending, policy: {}, purpose: undefined }));
    const refusal =
      own instanceof ChainError
        ? `has no valid signer: ${own.message}`
        : (crlUsageFault(signer, above) ?? evidenceFault(crl, signer, search));
    if (!refusal) return signer;
    fault ??= refusal;
  }
  return fault ?? "has no signer among the path's certificates and the intermediates";
}

/** Only a CA of the path may sign without a key usage: any end entity could happen to have the name of its CA. */
function crlUsageFault(signer: Certificate, authorities: readonly Certificate[]): string | undefined {
  const maySign = signer.extension('keyUsage')?.includes('cRLSign') ?? authorities.includes(signer);
  return maySign ? undefined : 'has a signer without the key usage cRLSign';
}
