// Which addresses a certificate names, and which of them may be followed.
import type { Certificate } from '../certificates/certificate.ts';
import { attempt } from '../errors.ts';
import type { GeneralName } from '../names/general-name.ts';
import { parseIpAddress } from '../names/ip-address.ts';
import type { Signed } from '../signing/signed.ts';

const MAX_ADDRESS_LENGTH = 2048;

/** Real certificates name one or two places for each purpose. */
const MAX_ADDRESSES = 4;

/** The IPv4 networks that are not on the internet (RFC 6890 §2.2.2), by their first three bytes and their length. */
const LOCAL_IPV4: readonly (readonly [start: readonly number[], bits: number])[] = [
  [[0, 0, 0], 8],
  [[10, 0, 0], 8],
  [[100, 64, 0], 10],
  [[127, 0, 0], 8],
  [[169, 254, 0], 16],
  [[172, 16, 0], 12],
  [[192, 0, 0], 24],
  [[192, 168, 0], 16],
  [[198, 18, 0], 15],
  [[224, 0, 0], 3],
];

/** A name of one label, or under a domain that is kept for private use (RFC 6761 §6.3, RFC 6762 §3, RFC 8375). */
const LOCAL_NAME = /^[^.]*$|\.(localhost|local|localdomain|internal|home\.arpa)$/;

/** Gives where a certificate's OCSP responder, or its issuer's certificate, is. */
export function accessAddresses(certificate: Certificate, method: 'ocsp' | 'caIssuers'): URL[] {
  return usableAddresses(() =>
    certificate.extension('authorityInfoAccess')?.flatMap((each) => (each.method === method ? each.location : [])),
  );
}

/** Gives where the complete CRLs or the delta CRLs are. */
export function crlAddresses(signed: Signed, extension: 'crlDistributionPoints' | 'freshestCrl'): URL[] {
  return usableAddresses(() => signed.extension(extension)?.flatMap(({ fullName = [] }) => fullName));
}

/** A damaged extension names no address. */
function usableAddresses(read: () => readonly GeneralName[] | undefined): URL[] {
  const names = attempt(read) ?? [];
  if (names instanceof Error) return [];
  return names.flatMap((name) => (name.type === 'uri' && parseAddress(name.value)) || []).slice(0, MAX_ADDRESSES);
}

/** Reads an http or https address that has no user or password. Any other gives `undefined`. */
export function parseAddress(text: string, base?: URL): URL | undefined {
  if (text.length > MAX_ADDRESS_LENGTH || !URL.canParse(text, base?.href)) return undefined;
  const url = new URL(text, base);
  return ['http:', 'https:'].includes(url.protocol) && !url.username && !url.password ? url : undefined;
}

/**
 * Tells whether a host is, by its spelling, on this machine or on a private network. `URL` has already brought every
 * spelling of an IP address to one form. What a name resolves to, only the caller's `fetch` can know.
 */
export function isLocal({ hostname }: URL): boolean {
  const host = hostname.replace(/^\[|\]$|\.+$/g, '');
  const bytes = parseIpAddress(host);
  if (!bytes) return LOCAL_NAME.test(host);
  // Global IPv6 addresses lie in 2000::/3, where 2002::/16 wraps IPv4 ones (RFC 3056).
  if (bytes.length === 16) return prefixOf(bytes, 3) !== 1 || prefixOf(bytes, 16) === 0x2002;
  return LOCAL_IPV4.some(([start, bits]) => prefixOf(bytes, bits) === prefixOf(start, bits));
}

/** Gives the first bits of an address, up to 24. */
function prefixOf(bytes: ArrayLike<number>, bits: number): number {
  return ((bytes[0] << 16) | (bytes[1] << 8) | bytes[2]) >> (24 - bits);
}
