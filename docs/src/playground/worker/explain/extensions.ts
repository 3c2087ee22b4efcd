import { type Extension, type ExtensionName, formatGeneralName, type GeneralName, Name } from '@anycurve/x509';
import type { Fact } from '../../protocol.ts';
import { digits, fact, hex, moment } from '../facts.ts';

const MEANINGS: Record<ExtensionName, [label: string, note: string]> = {
  basicConstraints: ['Basic constraints', 'Whether the key may sign certificates.'],
  keyUsage: ['Key usage', 'The operations that the key is for.'],
  extendedKeyUsage: ['Purposes', 'The protocols and roles that the certificate is for.'],
  privateKeyUsagePeriod: ['Signing period', 'When the private key may be used.'],
  subjectAltName: ['Names', 'A TLS client looks for the host name here.'],
  issuerAltName: ['Issuer names', 'Other names of the issuer.'],
  subjectKeyIdentifier: ['Key ID', 'What this key has signed refers to it by this.'],
  authorityKeyIdentifier: ['Issuer key ID', "Which of the issuer's keys signed."],
  authorityInfoAccess: ['Issuer access', "Where the issuer's certificate and status service are. Nothing is fetched."],
  subjectInfoAccess: ['Subject access', "Where the subject's services are."],
  nameConstraints: ['Name constraints', 'The names that this authority may and may not certify.'],
  certificatePolicies: ['Policies', 'The rules under which it was issued.'],
  policyMappings: ['Policy mappings', "Which of the subject's policies stand for the issuer's."],
  policyConstraints: ['Policy constraints', 'After how many certificates a policy is required, or mapping ends.'],
  inhibitAnyPolicy: ['Inhibit any policy', 'After how many certificates the wildcard policy stops counting.'],
  crlDistributionPoints: ['Revocation lists', 'Where a revocation would be published. Nothing is fetched.'],
  freshestCrl: ['Delta lists', 'Where changes to the revocation list are published.'],
  ocspNoCheck: ['OCSP no check', "This responder's own status is not to be checked."],
  tlsFeatures: ['TLS features', 'What the holder promises in TLS. With 5, it must staple an OCSP response.'],
  issuingDistributionPoint: ['Scope', 'Which certificates this list covers.'],
  crlNumber: ['List number', 'It grows with each new list.'],
  deltaCrlIndicator: ['Changes since', 'This list only adds to the one of that number.'],
  reasonCode: ['Reason', 'Why the certificate was revoked.'],
  invalidityDate: ['Invalid since', 'When the key is thought to have been lost.'],
  certificateIssuer: ['Certificate issuer', 'Who issued the revoked certificate.'],
};

/** Members whose values need no label. */
const SELF_EVIDENT = ['keyIdentifier', 'fullName', 'oid', 'method', 'location', 'qualifiers'];

/** Explains an extension. */
export function extensionFact(extension: Extension): Fact {
  const { oid, critical, der, problem } = extension;
  if (extension.name === undefined) {
    const consequence = critical ? 'It is critical, so validation fails.' : 'It is not critical.';
    return digits(`Extension ${oid}`, der, `${problem ? `Damaged: ${problem}` : 'Not decoded here'}. ${consequence}`);
  }
  const [label, note] = MEANINGS[extension.name];
  const shown = fact(critical ? `${label} (critical)` : label, linesOf(extension), note);
  return { ...shown, isCode: extension.name.endsWith('KeyIdentifier') };
}

function linesOf({ name, value }: Extension): string[] {
  if (name === 'basicConstraints') {
    const limit = value.pathLength === undefined ? '' : `, with at most ${value.pathLength} more below it`;
    return [value.ca ? `An authority${limit}` : 'Not an authority'];
  }
  return Array.isArray(value) ? value.map(inWords) : [inWords(value)];
}

function inWords(value: unknown): string {
  if (value instanceof Uint8Array) return hex(value);
  if (value instanceof Date) return moment(value);
  if (Array.isArray(value)) return value.map(inWords).join(', ');
  if (value instanceof Name || typeof value !== 'object' || value === null) return String(value);
  if ('type' in value && 'value' in value) return formatGeneralName(value as GeneralName);
  return Object.entries(value)
    .map(([key, member]) => [key, member === undefined ? '' : inWords(member)])
    .filter(([, text]) => text !== '')
    .map(([key, text]) => (SELF_EVIDENT.includes(key) ? text : `${key}: ${text}`))
    .join(' · ');
}
