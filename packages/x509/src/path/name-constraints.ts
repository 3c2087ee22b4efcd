import { DerReader } from '@anycurve/der';
import type { Certificate } from '../certificates/certificate.ts';
import { attempt, quote } from '../errors.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import { EMAIL_ADDRESS } from '../names/attribute-types.ts';
import { formatGeneralName, formOf, type GeneralName } from '../names/general-name.ts';
import { ChainError, describe, quoteName } from './chain-error.ts';
import { oncePer } from './once.ts';
import { overlap, type Parts, partsOf } from './subtrees.ts';

const SMTP_UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';
const UNKNOWN_MAILBOX: GeneralName = { type: 'email', value: '' };

/** A name, or the base of a subtree, with the form by which the two are paired. */
interface Entry {
  source: GeneralName;
  /** `undefined` for a name that cannot be read and is of no known form. It may be of any. */
  form: GeneralName['type'] | undefined;
  parts: Parts;
}

interface Subtrees {
  permitted: readonly Entry[];
  excluded: readonly Entry[];
  /** The steps that it takes to compare one name with all of them. */
  steps: number;
}

/** RFC 5280 §6.1.3 (b) and (c), over a path that begins with its leaf. The root's own constraints hold too. */
export function checkNameConstraints(path: readonly Certificate[], steps: Budget): void {
  for (const [index, authority] of path.entries()) {
    if (index === 0 || !subtreesOf(authority)) continue;
    for (const certificate of path.slice(0, index).filter((each, depth) => depth === 0 || !each.isSelfIssued)) {
      const reason = findBreach(certificate, authority, steps);
      if (reason) throw new ChainError('NAME_NOT_PERMITTED', certificate, reason);
    }
  }
}

/**
 * Says which of a certificate's names a CA's name constraints forbid, or gives `undefined` if they forbid none.
 * It is for warning whoever issues a certificate, and checks nothing else: trust is `verifyChain`'s job.
 * Damaged names or constraints throw `MALFORMED`, and too many of them `LIMIT_EXCEEDED`.
 */
export function nameConstraintFault(certificate: Certificate, authority: Certificate): string | undefined {
  const reason = findBreach(certificate, authority, new Budget('the number of steps', X509_LIMITS.searchSteps));
  return reason && `certificate ${describe(certificate)} ${reason}`;
}

function findBreach(certificate: Certificate, authority: Certificate, steps: Budget): string | undefined {
  const subtrees = subtreesOf(authority);
  if (!subtrees) return undefined;
  const names = namesOf(certificate);
  steps.spend(names.length * subtrees.steps);
  const refused = names.find((name) => !isAllowed(name, subtrees));
  return refused && `has the name ${quoteEntry(refused)}, which ${describe(authority)} may not certify`;
}

function isAllowed({ form, parts }: Entry, { permitted, excluded }: Subtrees): boolean {
  const applies = (base: Entry): boolean => base.form === form || base.form === undefined || form === undefined;
  if (excluded.some((base) => applies(base) && overlap(parts, base.parts) !== 'not')) return false;
  return permitted.some((base) => applies(base) && overlap(parts, base.parts) === 'wholly') || !permitted.some(applies);
}

const subtreesOf = /* @__PURE__ */ oncePer((authority: Certificate): Subtrees | undefined => {
  const { permitted = [], excluded = [] } = authority.extension('nameConstraints') ?? {};
  const steps = [...permitted, ...excluded].reduce((sum, base) => sum + stepsFor(base), 0);
  const toBase = (base: GeneralName): Entry => toEntry(base, 'base');
  return steps > 0 ? { permitted: permitted.map(toBase), excluded: excluded.map(toBase), steps } : undefined;
});

/** The bytes of a base that one step compares. */
const BYTES_PER_STEP = 64;

function stepsFor({ type, value }: GeneralName): number {
  return 1 + Math.floor((type === 'directory' ? value.der.length : value.length) / BYTES_PER_STEP);
}

const namesOf = /* @__PURE__ */ oncePer((certificate: Certificate): Entry[] => {
  const { subject } = certificate;
  const altNames = certificate.extension('subjectAltName') ?? [];
  const mailboxes = subject.rdns.flat().filter(({ oid }) => oid === EMAIL_ADDRESS);
  return [
    ...(subject.rdns.length > 0 ? [{ type: 'directory', value: subject } as const] : []),
    ...mailboxes.map(({ value = '' }) => ({ type: 'email', value }) as const),
    ...altNames,
    ...internationalMailboxes(altNames),
  ].map((name) => toEntry(name, 'name'));
});

function toEntry(source: GeneralName, role: 'name' | 'base'): Entry {
  return { source, form: formOf(source), parts: partsOf(source, role) };
}

/**
 * Constraints on mailboxes hold for an SmtpUTF8Mailbox too (RFC 8398 §6). An other name that cannot be read may be
 * one. It counts as a mailbox that every such constraint refuses, so the rest need not be read.
 */
function internationalMailboxes(names: readonly GeneralName[]): GeneralName[] {
  if (names.some((name) => name.type === 'other' && name.unreadable?.form === 'other')) return [UNKNOWN_MAILBOX];
  const texts = attempt(() =>
    names.flatMap((name) => {
      if (name.type !== 'other' || name.unreadable) return [];
      const fields = new DerReader(name.value);
      return fields.oid() === SMTP_UTF8_MAILBOX ? [fields.explicit(0, (inner) => inner.string())] : [];
    }),
  );
  return texts instanceof Error ? [UNKNOWN_MAILBOX] : texts.map((value) => ({ type: 'email', value }));
}

const quoteEntry = /* @__PURE__ */ oncePer(({ source }: Entry): string =>
  source.type === 'directory'
    ? `"directory:${quoteName(source.value).slice(1)}`
    : quote(formatGeneralName({ ...source, value: source.value.slice(0, 256) } as GeneralName)),
);
