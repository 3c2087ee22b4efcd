import { sameBytes } from '@anycurve/internal/bytes';
import type { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import { type ExtensionName, findExtension } from '../extensions/extensions.ts';
import { REASON_FLAGS, type RevocationReason } from '../extensions/revocation.ts';
import type { Budget } from '../limits.ts';
import { blaming, formatTime, quoteName, revokedError } from './chain-error.ts';
import { coveredReasons, distributionPoints, isFromIssuer } from './crl-scope.ts';

/** What the check of one certificate needs from the search around it. */
export interface RevocationContext {
  /** The CRLs at hand, newest first. */
  crls: readonly Crl[];
  time: Date;
  steps: Budget;
  /**
   * Finds the valid certificate whose key signed a CRL (RFC 5280 §6.3.3 (f) and (g)), or says why there is none.
   * `isDelegated` means that the certificate being checked names the CRL's issuer in a distribution point.
   */
  findSigner(crl: Crl, isDelegated: boolean): Certificate | string;
  /** Says what is wrong with a CRL's signature under this signer, if anything. */
  signatureFault(crl: Crl, signer: Certificate): string | undefined;
}

/** A complete CRL that is authentic, with the delta CRL that updates it. */
interface Evidence {
  complete: Crl;
  delta: Crl | undefined;
  signer: Certificate;
}

/** A complete CRL whose scope includes a certificate. */
interface Coverage {
  reasons: Set<RevocationReason>;
  isDelegated: boolean;
}

/**
 * RFC 5280 §6.3.3. It does not stop once all reasons are covered: any CRL that applies can revoke, even one that has
 * expired, unless a newer one of the same scope and signer replaces it. So their order makes no difference.
 * It throws for a certificate that is revoked, and otherwise says why the CRLs leave its status open, if they do.
 */
export function checkCrls(certificate: Certificate, context: RevocationContext): string | undefined {
  const uncovered = new Set<RevocationReason>(REASON_FLAGS.slice(1));
  const used: Evidence[] = [];
  let obstacle: string | undefined;
  const note = (crl: Crl, fault: string): void => void (obstacle ??= `the CRL of ${quoteName(crl.issuer)} ${fault}`);
  const coverage = findCoverage(certificate, context, note);
  for (const crl of context.crls) {
    const covered = coverage.get(crl);
    if (!covered) continue;
    const evidence = authenticate(crl, certificate, covered.isDelegated, context);
    if (typeof evidence === 'string') {
      note(crl, evidence);
      continue;
    }
    if (!used.some((newer) => replaces(newer, evidence))) checkNotListed(certificate, evidence, context.time);
    if (isCurrent(crl, context.time) || isCurrent(evidence.delta, context.time)) {
      used.push(evidence);
      for (const reason of covered.reasons) uncovered.delete(reason);
    } else {
      note(crl, expiry(crl));
    }
  }
  if (uncovered.size === 0) return undefined;
  const gap = used.length > 0 ? `its CRLs do not cover ${[...uncovered].join(', ')}` : undefined;
  return obstacle ?? gap ?? `no complete CRL of ${quoteName(certificate.issuer)} covers it`;
}

/** Gathers what each usable CRL covers, over all distribution points, so that each is then examined once. */
function findCoverage(
  certificate: Certificate,
  { crls, time, steps }: RevocationContext,
  note: (crl: Crl, fault: string) => void,
): Map<Crl, Coverage> {
  const coverage = new Map<Crl, Coverage>();
  if (crls.length === 0) return coverage;
  for (const point of blaming(certificate, () => distributionPoints(certificate))) {
    steps.spend(crls.length * (point.crlIssuer?.length || 1));
    for (const crl of crls.filter((each) => !isDelta(each) && isFromIssuer(each, point, certificate))) {
      const defect = findDefect(crl, time);
      if (defect) note(crl, defect);
      const reasons = defect ? [] : coveredReasons(crl, point, certificate, steps);
      if (reasons.length === 0) continue;
      const known = coverage.get(crl);
      const isDelegated = known?.isDelegated || point.crlIssuer !== undefined;
      coverage.set(crl, { reasons: new Set([...(known?.reasons ?? []), ...reasons]), isDelegated });
    }
  }
  return coverage;
}

/** Orders CRLs so that one comes before those that it replaces. */
export function newestFirst(a: Crl, b: Crl): number {
  return b.thisUpdate.getTime() - a.thisUpdate.getTime() || Number(numberOf(b) - numberOf(a));
}

function numberOf(crl: Crl, name: 'crlNumber' | 'deltaCrlIndicator' = 'crlNumber'): bigint {
  const value = findExtension(crl.extensions, name)?.value;
  return typeof value === 'bigint' ? value : -1n;
}

function isDelta(crl: Crl): boolean {
  return findExtension(crl.extensions, 'deltaCrlIndicator') !== undefined;
}

function findDefect(crl: Crl, time: Date): string | undefined {
  const problem = crl.extensions.find((extension) => extension.problem)?.problem;
  if (problem) return `cannot be used: the extension ${problem}`;
  if (crl.unknownCriticalExtension) return `has the unknown critical extension ${crl.unknownCriticalExtension}`;
  return crl.thisUpdate > time ? `is not valid before ${formatTime(crl.thisUpdate)}` : undefined;
}

function isCurrent(crl: Crl | undefined, time: Date): boolean {
  return crl !== undefined && !(crl.nextUpdate && crl.nextUpdate < time);
}

function expiry({ thisUpdate, nextUpdate = thisUpdate }: Crl): string {
  return `expired at ${formatTime(nextUpdate)}`;
}

/** No signature is checked for expired CRLs that do not list the certificate: they can settle nothing. */
function authenticate(
  complete: Crl,
  certificate: Certificate,
  isDelegated: boolean,
  context: RevocationContext,
): Evidence | string {
  const { crls, time } = context;
  context.steps.spend(crls.length);
  const deltas = crls.filter((crl) => updates(crl, complete) && !findDefect(crl, time));
  if (![complete, ...deltas].some((crl) => isCurrent(crl, time) || crl.find(certificate))) return expiry(complete);
  const signer = context.findSigner(complete, isDelegated);
  if (typeof signer === 'string') return signer;
  return { complete, signer, delta: deltas.find((crl) => context.signatureFault(crl, signer) === undefined) };
}

/** RFC 5280 §5.2.4 and §6.3.3 (c). */
function updates(delta: Crl, complete: Crl): boolean {
  const [base, number] = [numberOf(delta, 'deltaCrlIndicator'), numberOf(complete)];
  if (base < 0n || number < base || number >= numberOf(delta)) return false;
  return haveSameScope(delta, complete) && haveSame('authorityKeyIdentifier', delta, complete);
}

function replaces(newer: Evidence, older: Evidence): boolean {
  return (
    newestFirst(newer.complete, older.complete) < 0 &&
    haveSameScope(newer.complete, older.complete) &&
    sameBytes(newer.signer.publicKeyInfo, older.signer.publicKeyInfo)
  );
}

function haveSameScope(a: Crl, b: Crl): boolean {
  return a.issuer.equals(b.issuer) && haveSame('issuingDistributionPoint', a, b);
}

function haveSame(name: ExtensionName, a: Crl, b: Crl): boolean {
  return sameBytes(findExtension(a.extensions, name)?.der, findExtension(b.extensions, name)?.der);
}

/** RFC 5280 §6.3.3 (i) to (k). A delta CRL that has expired can still revoke, but no longer release. */
function checkNotListed(certificate: Certificate, { complete, delta }: Evidence, time: Date): void {
  const update = delta?.find(certificate);
  const counts = update && (update.reason !== 'removeFromCRL' || isCurrent(delta, time));
  const entry = counts ? update : complete.find(certificate);
  if (!entry || entry.reason === 'removeFromCRL') return;
  throw revokedError(certificate, entry.revocationDate, entry.reason);
}
