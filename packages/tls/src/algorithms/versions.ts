/** A protocol version. */
export type TlsVersion = 'TLSv1.3' | 'TLSv1.2';

/** The versions, best first. */
export const VERSIONS: readonly TlsVersion[] = ['TLSv1.3', 'TLSv1.2'];

/** Each version's number on the wire. */
export const VERSION_CODES = { 'TLSv1.3': 0x0304, 'TLSv1.2': 0x0303 } as const;

/** What every hello and record says, whatever the version (RFC 8446 §4.1.2, §5.1). */
export const LEGACY_VERSION = VERSION_CODES['TLSv1.2'];

/** A hello with this version is refused, whatever else it offers (RFC 8446 §D.5). */
export const SSL3_VERSION = 0x0300;

/** Names a version number for an error. */
export function describeVersion(code: number): string {
  if (code === SSL3_VERSION) return 'SSLv3';
  return code > SSL3_VERSION && code <= 0x0304 ? `TLSv1.${code - 0x0301}` : `version 0x${code.toString(16)}`;
}
