import type { Certificate } from '../certificates/certificate.ts';
import { nameOfOid } from '../extensions/reading.ts';
import type { ExtensionName } from '../extensions/extensions.ts';
import { type KeyUsage, type Purpose, PURPOSES } from '../extensions/usage.ts';
import { blaming, ChainError, formatTime } from './chain-error.ts';
import { legacyKeyFault } from './legacy.ts';

/** Where in a path a certificate stands. A trusted leaf is a leaf. */
export type Role = 'leaf' | 'intermediate' | 'root';

/** What every certificate of a path is held to. */
export interface Demands {
  time: Date;
  purpose: Purpose | undefined;
  allowLegacy: boolean;
}

/** The extensions that validation acts on. They may be critical, and must not be damaged. */
const PROCESSED: readonly ExtensionName[] = [
  'basicConstraints',
  'keyUsage',
  'extendedKeyUsage',
  'subjectAltName',
  'nameConstraints',
  'certificatePolicies',
  'policyMappings',
  'policyConstraints',
  'inhibitAnyPolicy',
];

/** The extensions that restrict nothing, or that only the check of revocation reads. They too may be critical. */
const HARMLESS: readonly ExtensionName[] = [
  'issuerAltName',
  'subjectKeyIdentifier',
  'authorityKeyIdentifier',
  'crlDistributionPoints',
  'freshestCrl',
  'ocspNoCheck',
];

/** The key usages that are consistent with each purpose (RFC 5280 §4.2.1.12). */
const USAGES_FOR: Partial<Record<Purpose, readonly KeyUsage[]>> = {
  serverAuth: ['digitalSignature', 'keyEncipherment', 'keyAgreement'],
  clientAuth: ['digitalSignature', 'keyAgreement'],
  codeSigning: ['digitalSignature'],
  emailProtection: ['digitalSignature', 'nonRepudiation', 'keyEncipherment', 'keyAgreement'],
  timeStamping: ['digitalSignature', 'nonRepudiation'],
  ocspSigning: ['digitalSignature', 'nonRepudiation'],
};

/** The purposes that a leaf has only if it names them (RFC 6960 §4.2.2.2, RFC 3161 §2.3). */
const NEVER_IMPLIED: readonly Purpose[] = ['ocspSigning', 'timeStamping'];

/** Makes the checks that do not depend on the rest of the path. */
export function checkCertificate(certificate: Certificate, role: Role, demands: Demands): void {
  blaming(certificate, () => {
    checkValidity(certificate, demands.time);
    checkExtensions(certificate);
    if (role !== 'leaf') checkAuthority(certificate, role);
    if (demands.purpose) checkPurpose(certificate, role, nameOfOid(demands.purpose, PURPOSES) as Purpose);
    const legacy = legacyKeyFault(certificate.publicKey);
    if (legacy && !demands.allowLegacy) throw new ChainError('LEGACY_ALGORITHM', certificate, legacy);
  });
}

function checkValidity(certificate: Certificate, time: Date): void {
  const { notBefore, notAfter } = certificate;
  if (time < notBefore)
    throw new ChainError('NOT_YET_VALID', certificate, `is not valid before ${formatTime(notBefore)}`);
  // The period includes the whole of its last second (RFC 5280 §4.1.2.5).
  if (time.getTime() >= notAfter.getTime() + 1000) {
    throw new ChainError('EXPIRED', certificate, `expired at ${formatTime(notAfter)}`);
  }
}

function checkExtensions(certificate: Certificate): void {
  for (const name of PROCESSED) certificate.extension(name);
  for (const { oid, critical, name, problem } of certificate.extensions) {
    if (!critical || (name && (PROCESSED.includes(name) || HARMLESS.includes(name)))) continue;
    if (problem) throw new ChainError('MALFORMED', certificate, `cannot be used: the extension ${problem}`);
    throw new ChainError(
      'UNKNOWN_CRITICAL_EXTENSION',
      certificate,
      `has the unknown critical extension ${name ?? oid}`,
    );
  }
}

/** RFC 5280 §6.1.4 (k) and (n). A self-issued root of version 1 has no way to say that it is a CA, and is taken for one. */
export function checkAuthority(certificate: Certificate, role: Role): void {
  if (!certificate.isCa && !(role === 'root' && certificate.version === 1 && certificate.isSelfIssued)) {
    throw new ChainError('NOT_A_CA', certificate, 'is not a CA, and so cannot issue certificates');
  }
  if (certificate.extension('keyUsage')?.includes('keyCertSign') === false) {
    throw new ChainError('NOT_A_CA', certificate, 'lacks the key usage keyCertSign, and so cannot issue certificates');
  }
}

/** A CA's extended key usage limits what it certifies, as it does in browsers and in OpenSSL. */
function checkPurpose(certificate: Certificate, role: Role, purpose: Purpose): void {
  if (purpose === 'any') return;
  const purposes = certificate.extension('extendedKeyUsage');
  if (purposes && !purposes.includes(purpose) && !purposes.includes('any')) {
    const listed = purposes.slice(0, 8).join(', ') || 'nothing';
    throw new ChainError('WRONG_PURPOSE', certificate, `is not for ${purpose}, but for ${listed}`);
  }
  if (role === 'leaf' && NEVER_IMPLIED.includes(purpose) && !purposes?.includes(purpose)) {
    throw new ChainError('WRONG_PURPOSE', certificate, `is not for ${purpose}: its extended key usage must name it`);
  }
  const usages = role === 'leaf' ? certificate.extension('keyUsage') : undefined;
  const needed = USAGES_FOR[purpose];
  if (usages && needed && !needed.some((usage) => usages.includes(usage))) {
    throw new ChainError(
      'WRONG_PURPOSE',
      certificate,
      `is not for ${purpose}: its key usage lacks ${needed.join(' or ')}`,
    );
  }
}

/** RFC 5280 §6.1.4 (l) and (m), over a path that begins with its leaf. The root's own limit holds too. */
export function checkPathLength(path: readonly Certificate[]): void {
  let below = 0;
  for (const authority of path.slice(1)) {
    const allowed = authority.extension('basicConstraints')?.pathLength ?? Infinity;
    if (below > allowed) {
      throw new ChainError('PATH_TOO_LONG', authority, `allows ${allowed} CAs below it, but the path has ${below}`);
    }
    if (!authority.isSelfIssued) below++;
  }
}
