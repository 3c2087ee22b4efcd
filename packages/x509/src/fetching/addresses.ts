// Which addresses a certificate names, and which of them may be followed.
import type { Certificate } from '../certificates/certificate.ts';
import { attempt } from '../errors.ts';
import type { GeneralName } from '../names/general-name.ts';
import { parseIpAddress } from '../names/ip-address.ts';
import type { Signed } from '../signing/signed.ts';

const MAX_ADDRESS_LENGTH = 2048;

/** Real certificates name one or two places for each purpose. */
const MAX_ADDRESSES = 4;

/** The IPv4 networks that are not on the internet (RFC 6890 §2.2.2), by their first two bytes and their length. */
const LOCAL_IPV4: readonly (readonly [first: number, second: number, bits: number])[] = [
  [0, 0, 8],
  [10, 0, 8],
  [100, 64, 10],
  [127, 0, 8],
  [169, 254, 16],
  [172, 16, 12],
  [192, 168, 16],
  [198, 18, 15],
  [224, 0, 3],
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
  const start = (bytes[0] << 8) | bytes[1];
  // Global IPv6 addresses lie in 2000::/3, where 2002::/16 wraps IPv4 ones (RFC 3056).
  if (bytes.length === 16) return start >> 13 !== 1 || start === 0x2002;
  return LOCAL_IPV4.some(([first, second, bits]) => (start ^ ((first << 8) | second)) >> (16 - bits) === 0);
}
