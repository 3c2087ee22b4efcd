import type { Certificate, Crl, CrlEntry, IssuingDistributionPoint, RevocationReason } from '@anycurve/x509';
import { REASON_FLAGS } from '@anycurve/x509/internal';
import { leavesOf } from '../certificates/chains.ts';
import { nameOf } from '../describe/chain.ts';
import { serialHex } from '../describe/extensions.ts';
import { loadChain } from '../load/leaf.ts';
import { blaming, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatTime } from '../shell/text.ts';
import { checkIssuedBy } from './earlier-crl.ts';

/** The options that change the entries of a CRL. */
export interface RevocationOptions {
  revoke?: string[];
  revokeSerial?: bigint[];
  release?: string[];
  reason?: string;
  revokedAt?: Date;
}

/** The entries of a new CRL, and a line for the user about each certificate that was named. */
export interface Revocations {
  entries: Entry[];
  notes: string[];
}

type Entry = Omit<CrlEntry, 'issuer'>;

/** A certificate that the user named. Whether it is a CA is unknown if only its serial number was given. */
interface Target {
  serialNumber: bigint;
  label: string;
  isCa?: boolean;
}

/** Applies the options to the entries of the earlier CRL, if there is one. */
export async function listRevocations(
  shell: Shell,
  options: RevocationOptions,
  { issuer, earlier, thisUpdate }: { issuer: Certificate; earlier: Crl | undefined; thisUpdate: Date },
): Promise<Revocations> {
  const { revoke = [], revokeSerial = [], release = [], revokedAt = thisUpdate } = options;
  const reason = options.reason === undefined ? undefined : reasonNamed(options.reason);
  if (revoke.length + revokeSerial.length === 0 && (reason || options.revokedAt)) {
    throw new UsageError(`${reason ? '--reason' : '--revoked-at'} needs --revoke or --revoke-serial`);
  }
  if (revokedAt > thisUpdate) throw new UsageError('--revoked-at is after the time at which the CRL is issued');
  const entries = revokedIn(earlier);
  const notes: string[] = [];
  for (const { serialNumber, label } of await loadTargets(shell, release, issuer)) {
    if (earlier?.find(serialNumber)?.reason !== 'certificateHold') {
      throw new UsageError(`--release: ${label} is not on hold in the CRL of --from, and other revocations are final`);
    }
    entries.delete(serialHex(serialNumber));
    notes.push(`Released ${label}`);
  }
  const numbered = revokeSerial.map((each) => ({ serialNumber: each, label: `serial number ${serialHex(each)}` }));
  for (const target of [...(await loadTargets(shell, revoke, issuer)), ...numbered]) {
    const { serialNumber, label } = target;
    if (!covers(earlier?.extension('issuingDistributionPoint'), target, reason)) {
      throw new UsageError(`the CRL of --from is limited to other certificates or reasons, and cannot revoke ${label}`);
    }
    const listed = entries.get(serialHex(serialNumber));
    const entry = listed ? amend(listed, reason) : { serialNumber, revocationDate: revokedAt, reason, extensions: [] };
    entries.set(serialHex(serialNumber), entry);
    const facts = `since ${formatTime(entry.revocationDate)} (${entry.reason ?? 'unspecified'})`;
    notes.push(`${entry === listed ? 'Already revoked' : 'Revoked'}: ${label}, ${facts}`);
  }
  return { entries: [...entries.values()], notes };
}

/** Any letter case will do, for OpenSSL writes CACompromise. The list lacks removeFromCRL, which is for delta CRLs. */
function reasonNamed(name: string): RevocationReason {
  const reason = REASON_FLAGS.find((each) => each.toLowerCase() === name.toLowerCase());
  if (reason) return reason;
  throw new UsageError(`--reason: "${name}" is not one of ${REASON_FLAGS.join(', ')}`);
}

/** Of two entries for one certificate, the first counts. One with the reason removeFromCRL revokes nothing. */
function revokedIn(crl: Crl | undefined): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const entry of crl?.entries ?? []) {
    // A Map is slow with bigint keys that share their low bits, as the serial numbers of some CAs may.
    const serial = serialHex(entry.serialNumber);
    if (entry.reason !== 'removeFromCRL' && !entries.has(serial)) entries.set(serial, entry);
  }
  return entries;
}

/** A file may hold a chain, whose CAs are not meant. */
async function loadTargets(shell: Shell, sources: readonly string[], issuer: Certificate): Promise<Target[]> {
  const targets: Target[] = [];
  for (const source of sources) {
    for (const certificate of leavesOf(await loadChain(shell, source))) {
      const label = `"${nameOf(certificate)}"`;
      await blaming(inputName(source), () => {
        if (certificate.equals(issuer)) throw new UsageError(`${label} is the CA itself, which cannot revoke itself`);
        checkIssuedBy(issuer, certificate, label);
        targets.push({ serialNumber: certificate.serialNumber, label, isCa: certificate.isCa });
      });
    }
  }
  return targets;
}

/** Verifiers do not look in a CRL for what lies outside its scope (RFC 5280 §5.2.5). */
function covers(
  scope: IssuingDistributionPoint | undefined,
  { isCa }: Target,
  reason: RevocationReason = 'unspecified',
): boolean {
  if (!scope) return true;
  const isOtherKind = isCa !== undefined && (isCa ? scope.onlyUserCertificates : scope.onlyCaCertificates);
  return !isOtherKind && !scope.onlyAttributeCertificates && (scope.onlyReasons?.includes(reason) ?? true);
}

/** An entry keeps its date. Its reason may change, but never to a hold, which could then be released. */
function amend(entry: Entry, given: RevocationReason | undefined): Entry {
  const reason = given ?? (entry.reason === 'certificateHold' ? undefined : entry.reason);
  if (reason === entry.reason || reason === 'certificateHold') return entry;
  return { ...entry, reason, extensions: entry.extensions.filter(({ name }) => name !== 'reasonCode') };
}
