// Revocation by Doc 9303-12 appendix D.1.2: a CRL under any key of a country's CSCA, by any of its names, covers all
// that the CSCA has issued.
import type { Certificate, Crl } from '@anycurve/x509';
import { EmrtdError } from '../errors.ts';
import { territoryOf } from './countries.ts';
import { type Authorities, describe, hint, PathSearch } from './path.ts';
import { formatDay } from './profile.ts';

/** The CRLs of one country. Each has its signature checked when it is first needed, and not again once it was good. */
export class RevocationLists {
  readonly #crls: Crl[] = [];
  readonly #authentic = new Set<Crl>();

  add(crl: Crl): void {
    this.#crls.push(crl);
  }

  /**
   * Gives a current CRL that clears all certificates of a path below its anchor, or says why there is none.
   * Any authentic CRL can revoke, even one that is out of date.
   */
  check(path: readonly Certificate[], authorities: Authorities, time: Date): Crl | string {
    if (this.#crls.length === 0) return "no CRL of the signer's country was given";
    const territory = territoryOf(path[0].issuer);
    const own = this.#crls.filter(({ issuer }) => territoryOf(issuer) === territory);
    const authentic = own.filter((crl) => this.#isAuthentic(crl, authorities));
    for (const certificate of [path[0], ...path.slice(1, -1)]) {
      for (const crl of authentic) checkNotListed(certificate, crl, time);
    }
    const current = authentic.find((crl) => isComplete(crl) && !(crl.nextUpdate && crl.nextUpdate < time));
    if (current !== undefined) return current;
    if (authentic.some(isComplete)) return "the CRL of the signer's country is out of date";
    if (authentic.length > 0) return "the CRL of the signer's country is not a complete one";
    if (own.length > 0) return "the CRL of the signer's country is not signed by a trusted CSCA";
    return "the CRL of the signer's country is that of another territory";
  }

  #isAuthentic(crl: Crl, authorities: Authorities): boolean {
    if (!this.#authentic.has(crl) && new PathSearch(authorities).issuersOf(crl).length > 0) this.#authentic.add(crl);
    return this.#authentic.has(crl);
  }
}

/** The profile has no delta or partial CRLs (§7.1.4). A distribution point that only names a place restricts nothing. */
function isComplete(crl: Crl): boolean {
  if (crl.unknownCriticalExtension || crl.extensions.some(({ problem, critical }) => problem && critical)) return false;
  const scope = hint(crl, 'issuingDistributionPoint');
  const isPartial = scope?.onlyCaCertificates || scope?.onlyAttributeCertificates || scope?.onlyReasons;
  return !isPartial && hint(crl, 'deltaCrlIndicator') === undefined;
}

function checkNotListed(certificate: Certificate, crl: Crl, time: Date): void {
  const entry = crl.find(certificate.serialNumber);
  if (entry === undefined || entry.reason === 'removeFromCRL' || entry.revocationDate > time) return;
  throw new EmrtdError('REVOKED', `${describe(certificate)} was revoked on ${formatDay(entry.revocationDate)}`);
}
