// Whether a name lies in a subtree (RFC 5280 §4.2.1.10). Each is taken apart once, since it meets many of the other.
import { attributeKey, isLegible } from '../names/attribute.ts';
import { foldDomain, isDomain } from '../names/domain.ts';
import type { GeneralName } from '../names/general-name.ts';
import { parseIpAddress, parseIpRange } from '../names/ip-address.ts';
import type { Name } from '../names/name.ts';

/** How much of what a name stands for lies in a subtree. If either cannot be judged, that counts as `partly`. */
export type Overlap = 'wholly' | 'partly' | 'not';

/** A relative name: what it is compared by, the types of its attributes, and whether all of them can be read. */
interface Rdn {
  key: string;
  types: string;
  isLegible: boolean;
}

/** A name or the base of a subtree, ready to be compared. It is `undefined` if it cannot be judged. */
export type Parts =
  | { kind: 'directory'; rdns: readonly Rdn[] }
  /** `wildcard` is the name with `*` for its first label, and `suffix` what the names below it end with. */
  | { kind: 'domain'; domain: string; wildcard: string; suffix: string }
  /** The host of a URI, or a mailbox. */
  | { kind: 'host'; host: string; local: string | undefined }
  | { kind: 'address'; bytes: Uint8Array; mappedBytes: Uint8Array | undefined }
  | undefined;

/** A wildcard label, a domain name and the root's dot. Anything longer is not worth folding. */
const MAX_DOMAIN = 2 + 253 + 1;
/** A local part, the sign and a domain (RFC 5321 §4.5.3.1). */
const MAX_MAILBOX = 64 + 1 + 255;

/** Takes apart a certificate's name, or the base of a subtree. */
export function partsOf(name: GeneralName, role: 'name' | 'base'): Parts {
  switch (name.type) {
    case 'directory':
      return directoryParts(name.value);
    case 'dns':
      return domainParts(name.value, role);
    case 'email':
      return mailboxParts(name.value, role);
    case 'uri':
      return hostParts(role === 'name' ? hostOfUri(name.value) : name.value, undefined, role);
    case 'ip':
      return addressParts(name.value, role);
    default:
      return undefined;
  }
}

/** Programs disagree on whether an empty relative name, which X.501 forbids, takes up a place. */
function directoryParts({ rdns }: Name): Parts {
  if (rdns.some((rdn) => rdn.length === 0)) return undefined;
  const join = (texts: string[]): string => texts.sort().join('\t');
  return {
    kind: 'directory',
    rdns: rdns.map((rdn) => ({
      key: join(rdn.map(attributeKey)),
      types: join(rdn.map(({ oid }) => oid)),
      isLegible: rdn.every(isLegible),
    })),
  };
}

/** Folds a domain name, unless it is none. It may begin with `prefix`, and as a base it may be empty. */
function readDomain(written: string, role: 'name' | 'base', prefix = role === 'base' ? '.' : ''): string | undefined {
  if (written.length > MAX_DOMAIN || /[^!-~]/.test(written)) return undefined;
  const domain = foldDomain(written);
  const labels = domain.startsWith(prefix) ? domain.slice(prefix.length) : domain;
  return isDomain(labels) || (role === 'base' && domain === '') ? domain : undefined;
}

function domainParts(written: string, role: 'name' | 'base'): Parts {
  const domain = readDomain(written, role, role === 'name' ? '*.' : '.');
  if (domain === undefined) return undefined;
  const suffix = domain === '' || domain.startsWith('.') ? domain : `.${domain}`;
  return { kind: 'domain', domain, wildcard: domain.replace(/^[^.]+/, '*'), suffix };
}

function mailboxParts(mailbox: string, role: 'name' | 'base'): Parts {
  const at = mailbox.lastIndexOf('@');
  if (at < 0) return role === 'base' ? hostParts(mailbox, undefined, role) : undefined;
  const local = mailbox.slice(0, at);
  // Quotes, comments and blanks can spell the same mailbox in another way.
  const isPlain = mailbox.length <= MAX_MAILBOX && /^[^"\\@()\s\p{Cc}]+$/u.test(local);
  return isPlain ? hostParts(mailbox.slice(at + 1), local, role) : undefined;
}

function hostOfUri(uri: string): string {
  return (
    /^[a-z][a-z0-9+.-]{0,63}:\/\/(?:[^/?#@\\]{0,255}@)?([^/?#:]{1,255})(?::\d{0,5})?(?:[/?#]|$)/i.exec(uri)?.[1] ?? ''
  );
}

function hostParts(written: string, local: string | undefined, role: 'name' | 'base'): Parts {
  const host = readDomain(written, role);
  return host === undefined ? undefined : { kind: 'host', host, local };
}

function addressParts(written: string, role: 'name' | 'base'): Parts {
  const bytes = role === 'name' ? parseIpAddress(written) : parseIpRange(written);
  const isMapped = /^::ffff:\w+:\w+$/.test(written);
  return bytes && { kind: 'address', bytes, mappedBytes: isMapped ? bytes.subarray(-4) : undefined };
}

/** Compares a name with a base of the same form. */
export function overlap(name: Parts, base: Parts): Overlap {
  if (name?.kind === 'directory' && base?.kind === 'directory') return directoryOverlap(name.rdns, base.rdns);
  if (name?.kind === 'domain' && base?.kind === 'domain') {
    if (name.domain === base.domain || name.domain.endsWith(base.suffix)) return 'wholly';
    // *.example.com also stands for secret.example.com.
    return name.domain === base.wildcard ? 'partly' : 'not';
  }
  if (name?.kind === 'host' && base?.kind === 'host') {
    if (base.local !== undefined && base.local !== name.local) return 'not';
    // A base is one host, or with a leading dot all hosts below it.
    return verdict(base.host === '' || base.host[0] === '.' ? name.host.endsWith(base.host) : name.host === base.host);
  }
  if (name?.kind === 'address' && base?.kind === 'address') {
    // An IPv4-mapped address (RFC 4291 §2.5.5.2) reaches the same host as the IPv4 address in it.
    if (name.mappedBytes && isInRange(name.mappedBytes, base.bytes)) return 'partly';
    return verdict(isInRange(name.bytes, base.bytes));
  }
  return 'partly';
}

function verdict(isWithin: boolean): Overlap {
  return isWithin ? 'wholly' : 'not';
}

/** A value that cannot be read may be any value of its type to a program that reads it in some way of its own. */
function directoryOverlap(name: readonly Rdn[], base: readonly Rdn[]): Overlap {
  if (name.length < base.length) return 'not';
  let result: Overlap = 'wholly';
  for (let i = 0; i < base.length; i++) {
    if (name[i].key === base[i].key) continue;
    if ((name[i].isLegible && base[i].isLegible) || name[i].types !== base[i].types) return 'not';
    result = 'partly';
  }
  return result;
}

function isInRange(address: Uint8Array, range: Uint8Array): boolean {
  const size = address.length;
  if (range.length !== 2 * size) return false;
  for (let i = 0; i < size; i++) if (((address[i] ^ range[i]) & range[size + i]) !== 0) return false;
  return true;
}
