import { foldDomain, isDomain, toAsciiDomain } from './domain.ts';
import type { GeneralName } from './general-name.ts';
import { formatIpAddress, parseIpAddress } from './ip-address.ts';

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
