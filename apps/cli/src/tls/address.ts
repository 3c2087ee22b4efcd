/** A host and a port. */
export interface Address {
  host: string;
  port: number;
}

/** Writes an address as HOST:PORT. */
export function formatAddress(host: string | undefined, port: number | undefined): string {
  return `${host?.includes(':') ? `[${host}]` : (host ?? 'unknown')}:${port ?? 0}`;
}
