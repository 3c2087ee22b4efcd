import { isBytes, isDate } from '@anycurve/internal/arguments';
import { toHex } from '@anycurve/internal/bytes';
import { type Extension, type ExtensionName, formatGeneralName, type GeneralName, Name } from '@anycurve/x509';
import { formatTime } from '../shell/text.ts';
import { type Field, labelOf, wordsOf, wrapHex } from './layout.ts';

type Json = string | number | boolean | null | Json[] | { [name: string]: Json };

/** An extension as `--json` shows it. */
export interface ExtensionReport {
  oid: string;
  name: ExtensionName | null;
  critical: boolean;
  /** The decoded value, or null if the type is unknown or the value is damaged. */
  value: Json;
  problem?: string;
  der: string;
}

const LABELS: Partial<Record<ExtensionName, string>> = {
  subjectAltName: 'Alternative names',
  issuerAltName: 'Issuer names',
  subjectKeyIdentifier: 'Subject key ID',
  authorityKeyIdentifier: 'Authority key ID',
  authorityInfoAccess: 'Authority access',
  certificatePolicies: 'Policies',
  crlDistributionPoints: 'CRLs',
  ocspNoCheck: 'OCSP no check',
  tlsFeatures: 'TLS features',
};
/** Members whose meaning the label already gives. */
const UNLABELLED = ['keyIdentifier', 'fullName', 'oid', 'method', 'location'];

/** Describes an extension. */
export function describeExtension({ oid, name, critical, value, problem, der }: Extension): ExtensionReport {
  return { oid, name: name ?? null, critical, value: toJson(value), problem, der: toHex(der) };
}

/** Writes a serial number as OpenSSL does: in hex, in whole bytes. */
export function serialHex(serial: bigint): string {
  const digits = (serial < 0n ? -serial : serial).toString(16);
  return `${serial < 0n ? '-' : ''}${digits.length % 2 === 0 ? '' : '0'}${digits}`;
}

function toJson(value: unknown): Json {
  if (isBytes(value)) return toHex(value);
  if (isDate(value)) return formatTime(value);
  if (value instanceof Name || typeof value === 'bigint') return value.toString();
  if (Array.isArray(value)) return value.map(toJson);
  if (typeof value !== 'object' || value === null) return (value ?? null) as Json;
  if ('type' in value && 'value' in value) return formatGeneralName(value as GeneralName);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return Object.fromEntries(
    members.map(([name, member]) => [name, name === 'serialNumber' ? serialHex(member) : toJson(member)]),
  );
}

/** The lines that show an extension. */
export function extensionField(extension: ExtensionReport): Field {
  const { oid, name, critical } = extension;
  const [first = '(empty)', ...rest] = valueLines(extension);
  const label = name === null ? 'Extension' : (LABELS[name] ?? labelOf(name));
  const note = critical ? ' (critical)' : '';
  return [label, name === null ? [oid + note, first, ...rest] : [first + note, ...rest]];
}

function valueLines({ name, value, problem, der }: ExtensionReport): string[] {
  if (name === null) return problem ? [problem] : abridged(wrapHex(der));
  if (name === 'basicConstraints') {
    const { ca, pathLength } = value as { ca: boolean; pathLength?: number };
    return [ca ? `a CA${pathLength === undefined ? '' : `, path length ${pathLength}`}` : 'not a CA'];
  }
  const isList = Array.isArray(value) && name !== 'keyUsage' && name !== 'extendedKeyUsage';
  return isList ? value.map(inline) : [inline(value)];
}

function abridged(lines: string[]): string[] {
  return lines.length > 2 ? [lines[0], '...'] : lines;
}

function inline(value: Json): string {
  if (Array.isArray(value)) return value.map(inline).join(', ');
  if (typeof value !== 'object' || value === null) return String(value);
  const shown = Object.entries(value).filter(([name, member]) => name !== 'qualifiers' && inline(member) !== '');
  return shown
    .map(([name, member]) => `${UNLABELLED.includes(name) ? '' : `${wordsOf(name)}: `}${inline(member)}`)
    .join('  ');
}
