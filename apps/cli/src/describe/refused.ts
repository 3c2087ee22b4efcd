import { type Certificate, hasCostlyKey } from '@anycurve/x509';
import { extensionField } from './extensions.ts';
import { formatFields } from './layout.ts';
import { type CertificateReport, describeCertificate, describeWithKey, identityFields } from './signed.ts';

const NOT_READ = { publicKey: null, publicKeyProblem: 'it is too costly to read in a chain that is not trusted' };

/** Describes a certificate that nobody vouches for, with little work: no signature is checked. */
export function describeRefused(certificate: Certificate): CertificateReport {
  return hasCostlyKey(certificate) ? describeWithKey(certificate, NOT_READ) : describeCertificate(certificate);
}

/** Lists the chain of a server that was refused. */
export function formatRefusedChain(chain: readonly CertificateReport[]): string {
  const sections = chain.map((report) => {
    const names = report.extensions.filter(({ name }) => name === 'subjectAltName').map(extensionField);
    return formatFields([...identityFields(report), ...names, ['SHA-256', report.sha256]], '  ');
  });
  return `Server chain, as sent, and NOT TRUSTED\n${sections.join('\n')}`;
}
