import { toHex } from '@anycurve/internal/bytes';
import type { Certificate, CertificateRequest, Crl, Signed } from '@anycurve/x509';
import { LazyList } from '../shell/json-stream.ts';
import { count, DAY_MS, formatTime } from '../shell/text.ts';
import { describeExtension, extensionField, type ExtensionReport, serialHex } from './extensions.ts';
import { describeHeldKey, type HeldKeyReport, keyFields } from './key.ts';
import { type Field, nextUpdateField } from './layout.ts';

const SHOWN_CRL_ENTRIES = 20;

interface SignedReport {
  signatureAlgorithm: { name: string; oid: string; parameters: string | null };
  extensions: ExtensionReport[];
}

/** A certificate as `--json` shows it. */
export interface CertificateReport extends SignedReport, HeldKeyReport {
  subject: string;
  issuer: string;
  serialNumber: string;
  notBefore: string;
  notAfter: string;
  version: number;
  sha256: string;
}

/** A request as `--json` shows it. */
export interface RequestReport extends SignedReport, HeldKeyReport {
  subject: string;
  /** Null if it cannot be checked. */
  signatureValid: boolean | null;
}

/** A CRL as `--json` shows it. */
export interface CrlReport extends SignedReport {
  issuer: string;
  thisUpdate: string;
  nextUpdate: string | null;
  entries: LazyList<{ serialNumber: string; revocationDate: string; reason: string | null }>;
}

function describeSigned({ signatureAlgorithm: { name, oid, pss }, extensions }: Signed): SignedReport {
  return {
    signatureAlgorithm: { name, oid, parameters: pss?.toString() ?? null },
    extensions: extensions.map(describeExtension),
  };
}

function signedFields({ signatureAlgorithm: { name, parameters }, extensions }: SignedReport): Field[] {
  return [...extensions.map(extensionField), ['Signed with', parameters ? `${name} (${parameters})` : name]];
}

/** Describes a certificate. */
export function describeCertificate(certificate: Certificate): CertificateReport {
  return describeWithKey(certificate, describeHeldKey(certificate));
}

/** Describes a certificate without reading its key, of which it says what it is told. */
export function describeWithKey(certificate: Certificate, key: HeldKeyReport): CertificateReport {
  return {
    subject: certificate.subject.toString(),
    issuer: certificate.issuer.toString(),
    serialNumber: serialHex(certificate.serialNumber),
    notBefore: formatTime(certificate.notBefore),
    notAfter: formatTime(certificate.notAfter),
    version: certificate.version,
    sha256: toHex(certificate.fingerprint()),
    ...key,
    ...describeSigned(certificate),
  };
}

/** The lines that show a certificate. */
export function certificateFields(report: CertificateReport): Field[] {
  return [...identityFields(report), ...keyFields(report), ...signedFields(report), ['SHA-256', report.sha256]];
}

/** The lines that say whose certificate it is, from whom, and for how long. */
export function identityFields(report: CertificateReport): Field[] {
  return [
    ['Subject', report.subject || '(empty)'],
    ['Issuer', report.issuer],
    ['Valid', `${report.notBefore} to ${report.notAfter} (${standing(report)})`],
    ['Serial number', report.serialNumber],
  ];
}

/** Says where the present lies in a period of validity. */
export function standing({ notBefore, notAfter }: { notBefore: string | Date; notAfter: string | Date }): string {
  const left = new Date(notAfter).getTime() - Date.now();
  if (new Date(notBefore).getTime() > Date.now()) return 'NOT YET VALID';
  return left < 0 ? 'EXPIRED' : `${count(Math.floor(left / DAY_MS), 'day')} left`;
}

/** Tells whether a signature is good, or gives null if the key or the algorithm is not supported. */
export function signatureVerdict(signed: Signed, signer: Pick<Certificate, 'publicKey'>): boolean | null {
  try {
    return signed.verifySignature(signer.publicKey);
  } catch {
    return null;
  }
}

/** Describes a request. */
export function describeRequest(request: CertificateRequest): RequestReport {
  return {
    subject: request.subject.toString(),
    signatureValid: signatureVerdict(request, request),
    ...describeHeldKey(request),
    ...describeSigned(request),
  };
}

/** The lines that show a request. */
export function requestFields(report: RequestReport): Field[] {
  const verdict = report.signatureValid === null ? 'cannot be checked' : report.signatureValid ? 'good' : 'BAD';
  return [
    ['Subject', report.subject || '(empty)'],
    ...keyFields(report),
    ...signedFields(report),
    ['Signature', verdict],
  ];
}

/** Describes a CRL. */
export function describeCrl(crl: Crl): CrlReport {
  return {
    issuer: crl.issuer.toString(),
    thisUpdate: formatTime(crl.thisUpdate),
    nextUpdate: crl.nextUpdate ? formatTime(crl.nextUpdate) : null,
    ...describeSigned(crl),
    entries: new LazyList(crl.size, function* () {
      for (const { serialNumber, revocationDate, reason } of crl.eachEntry()) {
        yield {
          serialNumber: serialHex(serialNumber),
          revocationDate: formatTime(revocationDate),
          reason: reason ?? null,
        };
      }
    }),
  };
}

/** The lines that show a CRL, and its first entries. */
export function crlFields(report: CrlReport): Field[] {
  const { entries, nextUpdate } = report;
  const [first = []] = entries.batches(SHOWN_CRL_ENTRIES);
  const shown = first.map((entry) => Object.values(entry).join('  '));
  const more = entries.length > shown.length ? ['... (--json lists them all)'] : [];
  return [
    ['Issuer', report.issuer],
    ['Issued', report.thisUpdate],
    nextUpdateField(nextUpdate),
    ...signedFields(report),
    ['Revoked', [count(entries.length, 'certificate'), ...shown, ...more]],
  ];
}
