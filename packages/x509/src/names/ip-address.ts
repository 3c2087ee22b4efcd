import { concat } from '@anycurve/internal/bytes';

/** Reads an IPv4 or IPv6 address, or gives `undefined` if the text is not one. */
export function parseIpAddress(text: string): Uint8Array | undefined {
  return text.includes(':') ? parseIpv6(text) : parseIpv4(text);
}

function parseIpv4(text: string): Uint8Array | undefined {
  if (!/^(0|[1-9]\d{0,2})(\.(0|[1-9]\d{0,2})){3}$/.test(text)) return undefined;
  const parts = text.split('.').map(Number);
  return parts.every((part) => part < 256) ? Uint8Array.from(parts) : undefined;
}

function parseIpv6(text: string): Uint8Array | undefined {
  const url = `http://[${text}]`;
  if (!/^[0-9a-f:.]+$/i.test(text) || !URL.canParse(url)) return undefined;
  const halves = new URL(url).hostname.slice(1, -1).split('::');
  const [head, tail = []] = halves.map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return Uint8Array.from(groups.map((group) => parseInt(group, 16)).flatMap((group) => [group >> 8, group & 0xff]));
}

/** Writes 4 or 16 bytes as an address; IPv6 takes the short form of RFC 5952. */
export function formatIpAddress(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join('.');
  const groups = Array.from({ length: 8 }, (_, i) => ((bytes[2 * i] << 8) | bytes[2 * i + 1]).toString(16));
  return new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1);
}

/** Reads `address/prefix` or `address/mask` as the address and the mask, one after the other. */
export function parseIpRange(text: string): Uint8Array | undefined {
  const [, written = '', suffix = ''] = /^([^/]+)\/([^/]+)$/.exec(text) ?? [];
  const address = parseIpAddress(written);
  if (!address) return undefined;
  const isPrefix = /^\d+$/.test(suffix) && Number(suffix) <= 8 * address.length;
  const prefixMask = address.map((_, i) => 0xff00 >> Math.min(8, Math.max(0, Number(suffix) - 8 * i)));
  const mask = isPrefix ? prefixMask : parseIpAddress(suffix);
  return mask?.length === address.length ? concat([address, mask]) : undefined;
}

/** Writes an address and a mask, of 8 or 32 bytes in all, in CIDR notation if the mask allows. */
export function formatIpRange(bytes: Uint8Array): string {
  const mask = bytes.subarray(bytes.length / 2);
  const prefix = /^(1*)0*$/.exec(Array.from(mask, (byte) => byte.toString(2).padStart(8, '0')).join(''))?.[1];
  return `${formatIpAddress(bytes.subarray(0, mask.length))}/${prefix?.length ?? formatIpAddress(mask)}`;
}
