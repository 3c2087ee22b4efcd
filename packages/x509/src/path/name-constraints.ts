import { DerReader } from '@anycurve/der';
import type { Certificate } from '../certificate.ts';
import { attempt } from '../errors.ts';
import type { NameConstraints } from '../extensions/identity.ts';
import type { Budget } from '../limits.ts';
import { EMAIL_ADDRESS } from '../names/attribute-types.ts';
import { formatGeneralName, formOf, type GeneralName, mayBeOfForm } from '../names/general-name.ts';
import { foldDomain, isDomain } from '../names/hostname.ts';
import { parseIpAddress, parseIpRange } from '../names/ip-address.ts';
import { quote } from '../names/printable.ts';
import { ChainError, describe } from './chain-error.ts';

const SMTP_UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';

/** How much of what a name stands for lies in a subtree. If either cannot be judged, that counts as `partly`. */
type Overlap = 'wholly' | 'partly' | 'not';

/** RFC 5280 §6.1.3 (b) and (c), over a path that begins with its leaf. The root's own constraints hold too. */
export function checkNameConstraints(path: readonly Certificate[], steps: Budget): void {
  path.forEach((authority, index) => {
    const constraints = index > 0 ? authority.extension('nameConstraints') : undefined;
    if (!constraints) return;
    const subtrees = (constraints.permitted?.length ?? 0) + (constraints.excluded?.length ?? 0);
    for (const certificate of path.slice(0, index).filter((each, depth) => depth === 0 || !each.isSelfIssued)) {
      const names = namesOf(certificate);
      steps.spend(names.length * subtrees);
      const refused = names.find((name) => !isAllowed(name, constraints));
      if (!refused) continue;
      const reason = `has the name ${quote(formatGeneralName(refused))}, which ${describe(authority)} may not certify`;
      throw new ChainError('NAME_NOT_PERMITTED', certificate, reason);
    }
  });
}

function namesOf(certificate: Certificate): GeneralName[] {
  const { subject } = certificate;
  const altNames = certificate.extension('subjectAltName') ?? [];
  const mailboxes = subject.rdns.flat().filter(({ oid }) => oid === EMAIL_ADDRESS);
  return [
    ...(subject.rdns.length > 0 ? [{ type: 'directory', value: subject } as const] : []),
    ...mailboxes.map(({ value = '' }) => ({ type: 'email', value }) as const),
    ...altNames,
    ...altNames.flatMap(internationalMailbox),
  ];
}

/** Constraints on mailboxes hold for an SmtpUTF8Mailbox too (RFC 8398 §6). */
function internationalMailbox(name: GeneralName): GeneralName[] {
  if (name.type !== 'other') return [];
  const fields = new DerReader(name.value);
  if (attempt(() => fields.oid()) !== SMTP_UTF8_MAILBOX) return [];
  const text = attempt(() => fields.explicit(0, (inner) => inner.string()));
  return [{ type: 'email', value: typeof text === 'string' ? text : '' }];
}

function isAllowed(name: GeneralName, { permitted = [], excluded = [] }: NameConstraints): boolean {
  const ofSameForm = (base: GeneralName): boolean => mayBeOfForm(base, formOf(name));
  if (excluded.filter(ofSameForm).some((base) => overlap(name, base) !== 'not')) return false;
  const bases = permitted.filter(ofSameForm);
  return bases.length === 0 || bases.some((base) => overlap(name, base) === 'wholly');
}

function overlap(name: GeneralName, base: GeneralName): Overlap {
  if (name.type === 'directory' && base.type === 'directory') return verdict(name.value.isWithin(base.value));
  if (name.type === 'dns' && base.type === 'dns') return dnsOverlap(name.value, base.value);
  if (name.type === 'email' && base.type === 'email') return mailboxOverlap(name.value, base.value);
  if (name.type === 'uri' && base.type === 'uri') return hostOverlap(hostOfUri(name.value), base.value);
  if (name.type === 'ip' && base.type === 'ip') return addressOverlap(name.value, base.value);
  return 'partly';
}

function verdict(isWithin: boolean): Overlap {
  return isWithin ? 'wholly' : 'not';
}

/** Anything longer than this is no domain name, and is not worth folding. */
const MAX_FOLDED = 256;
/** A local part, the sign and a domain (RFC 5321 §4.5.3.1). */
const MAX_MAILBOX = 64 + 1 + 255;

function fold(domain: string): string {
  return foldDomain(domain.slice(0, MAX_FOLDED));
}

function isDomainBase(base: string): boolean {
  return base === '' || isDomain(base.replace(/^\./, ''));
}

function dnsOverlap(written: string, writtenBase: string): Overlap {
  const [name, base] = [fold(written), fold(writtenBase)];
  if (!isDomain(name.replace(/^\*\./, '')) || !isDomainBase(base)) return 'partly';
  if (base === '' || name === base || name.endsWith(base.startsWith('.') ? base : `.${base}`)) return 'wholly';
  // *.example.com also stands for secret.example.com.
  return name.startsWith('*.') && base.replace(/^[^.]+/, '*') === name ? 'partly' : 'not';
}

function mailboxOverlap(mailbox: string, base: string): Overlap {
  if (Math.max(mailbox.length, base.length) > MAX_MAILBOX) return 'partly';
  const [local, host] = splitMailbox(mailbox);
  const [baseLocal, baseHost] = splitMailbox(base);
  // A quoted local part can spell the same mailbox in another way.
  if (!local || baseLocal === '' || /["\\@]/.test(local)) return 'partly';
  return baseLocal === undefined || baseLocal === local ? hostOverlap(host, baseHost) : 'not';
}

function splitMailbox(mailbox: string): [local: string | undefined, host: string] {
  const at = mailbox.lastIndexOf('@');
  return [at < 0 ? undefined : mailbox.slice(0, at), mailbox.slice(at + 1)];
}

function hostOfUri(uri: string): string {
  return (
    /^[a-z][a-z0-9+.-]{0,63}:\/\/(?:[^/?#@\\]{0,255}@)?([^/?#:]{1,255})(?::\d{0,5})?(?:[/?#]|$)/i.exec(uri)?.[1] ?? ''
  );
}

/** For mailboxes and URIs a base is one host, or with a leading dot all hosts below it. */
function hostOverlap(written: string, writtenBase: string): Overlap {
  const [host, base] = [fold(written), fold(writtenBase)];
  if (!isDomain(host) || !isDomainBase(base)) return 'partly';
  return verdict(base === '' || (base.startsWith('.') ? host.endsWith(base) : host === base));
}

function addressOverlap(written: string, writtenRange: string): Overlap {
  const [address, range] = [parseIpAddress(written), parseIpRange(writtenRange)];
  if (!address || !range) return 'partly';
  // An IPv4-mapped address (RFC 4291 §2.5.5.2) reaches the same host as the IPv4 address in it.
  const isMapped = /^::ffff:\w+:\w+$/.test(written);
  return isMapped && isInRange(address.subarray(-4), range) ? 'partly' : verdict(isInRange(address, range));
}

function isInRange(address: Uint8Array, range: Uint8Array): boolean {
  const size = address.length;
  return range.length === 2 * size && address.every((byte, i) => ((byte ^ range[i]) & range[size + i]) === 0);
}
