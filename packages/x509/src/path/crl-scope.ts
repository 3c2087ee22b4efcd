import { der, DerReader } from '@anycurve/der';
import type { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import {
  type DistributionPoint,
  type DistributionPointName,
  REASON_FLAGS,
  type RevocationReason,
} from '../extensions/revocation.ts';
import type { Budget } from '../limits.ts';
import { equalGeneralNames, type GeneralName, unreadableOf } from '../names/general-name.ts';
import { Name } from '../names/name.ts';

/** Gives a certificate's distribution points, and last the one that stands for its issuer (RFC 5280 §6.3.3). */
export function distributionPoints(certificate: Certificate): DistributionPoint[] {
  const issuerNames = [directory(certificate.issuer), ...(certificate.extension('issuerAltName') ?? [])];
  return [...(certificate.extension('crlDistributionPoints') ?? []), { fullName: issuerNames }];
}

/** Tells whether a CRL comes from the issuer that a distribution point calls for. */
export function isFromIssuer(crl: Crl, point: DistributionPoint, certificate: Certificate): boolean {
  if (!point.crlIssuer) return crl.issuer.equals(certificate.issuer);
  return point.crlIssuer.some((name) => equalGeneralNames(name, directory(crl.issuer)));
}

/** Gives the reasons for which a CRL from that issuer speaks for a certificate (RFC 5280 §6.3.3 (b) and (d)). */
export function coveredReasons(
  crl: Crl,
  point: DistributionPoint,
  certificate: Certificate,
  steps: Budget,
): RevocationReason[] {
  const scope = crl.extension('issuingDistributionPoint') ?? {};
  if (point.crlIssuer && !scope.indirect) return [];
  if (scope.onlyAttributeCertificates || (certificate.isCa ? scope.onlyUserCertificates : scope.onlyCaCertificates)) {
    return [];
  }
  const served = fullNames(scope, crl.issuer);
  const wanted = fullNames(point, crl.issuer) ?? point.crlIssuer ?? [];
  steps.spend((served?.length ?? 0) * wanted.length);
  if (served && !served.some((name) => wanted.some((other) => equalGeneralNames(name, other)))) {
    // A name that cannot be read may be another spelling of the right one. Such a CRL can revoke, but not vouch.
    const isInDoubt = [...served, ...wanted].some(unreadableOf);
    if (!isInDoubt || !crl.find(certificate)) return [];
  }
  return (point.reasons ?? REASON_FLAGS).filter((reason) => scope.onlyReasons?.includes(reason) ?? true);
}

function fullNames(
  { fullName, relativeName }: DistributionPointName,
  issuer: Name,
): readonly GeneralName[] | undefined {
  if (!relativeName) return fullName;
  const rdns = [issuer, relativeName].map((name) => new DerReader(name.der).contents());
  return [directory(Name.fromDer(der.sequenceOf(rdns)))];
}

function directory(value: Name): GeneralName {
  return { type: 'directory', value };
}
