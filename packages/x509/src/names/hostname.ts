import type { GeneralName } from './general-name.ts';
import { formatIpAddress, parseIpAddress } from './ip-address.ts';

const MAX_DOMAIN_LENGTH = 253;

/** Turns the U-labels of a domain name into A-labels, and leaves an ASCII name as it is. */
export function toAsciiDomain(domain: string): string | undefined {
  if (/^\p{ASCII}*$/u.test(domain)) return domain;
  // The URL parser does IDNA. Keep it from seeing anything but labels; the last one keeps it from seeing a number.
  const [, prefix, labels] = /^(\*?\.)?((?:[\w.-]|\P{ASCII})+)$/u.exec(domain) ?? [];
  const url = `http://${labels}.a`;
  return labels && URL.canParse(url) ? (prefix ?? '') + new URL(url).hostname.slice(0, -2) : undefined;
}

/** Gives a domain name in the form in which names are compared: lower case, without the root's dot. */
export function foldDomain(domain: string): string {
  return domain.toLowerCase().replace(/\.$/, '');
}

/** Tells whether folded text is a domain name. Underscores are not in the standard, but are in use. */
export function isDomain(domain: string): boolean {
  return domain.length <= MAX_DOMAIN_LENGTH && /^([\w-]{1,63}\.)*(?!\d+$)[\w-]{1,63}$/.test(domain);
}

/** Reads a host as a user or a URL gives it, or gives `undefined` if it is neither an address nor a domain name. */
export function parseHost(host: string): { type: 'dns' | 'ip'; value: string } | undefined {
  const address = parseIpAddress(host.replace(/^\[(.*:.*)\]$/, '$1'));
  if (address) return { type: 'ip', value: formatIpAddress(address) };
  const domain = foldDomain(toAsciiDomain(host) ?? '');
  return isDomain(domain) ? { type: 'dns', value: domain } : undefined;
}

/** Matches a host against subject alternative names (RFC 9525 §6.3, §6.4). */
export function matchesHost(names: readonly GeneralName[], host: string): boolean {
  const reference = parseHost(host);
  if (!reference) return false;
  // A wildcard stands for one whole left-most label, and never for one directly under a top-level domain.
  const parent = reference.type === 'dns' ? /^[^.]+(\.[^.]+\..+)$/.exec(reference.value)?.[1] : undefined;
  const accepted = parent ? [reference.value, `*${parent}`] : [reference.value];
  return names.some((name) => name.type === reference.type && accepted.includes(foldDomain(name.value)));
}
