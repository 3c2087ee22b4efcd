import { causesOf, codeOf, explain } from '../shell/errors.ts';

/** What to try, by the code of an error or of its cause. */
const REMEDIES: Partial<Record<string, string>> = {
  UNTRUSTED: 'If the server has a private CA, name its root with --ca',
  HOSTNAME_MISMATCH: 'If this is the right server, give the name on its certificate with --servername',
  NOT_YET_VALID: "Check this machine's clock",
  ECONNREFUSED: 'Nothing listens on that port',
  ENOTFOUND: 'Check the spelling of the host name',
  TLS_HANDSHAKE_TIMEOUT: 'The port may not speak TLS, or --timeout may be too short',
  certificate_required: 'Give one with --cert and --key',
};

/** Tells whether the server sent something other than TLS. */
export function isPlainText(error: unknown): boolean {
  return codeOf(error) === 'TLS_PROTOCOL_VIOLATION' && (error as Error).message.endsWith('not a TLS record');
}

/** Tells whether the server left TLS without a goodbye. Exim answers ours with a last line in plain text. */
export function isHangUp(error: unknown): boolean {
  return ['TLS_TRUNCATED', 'ECONNRESET'].includes(codeOf(error) ?? '') || isPlainText(error);
}

/** Explains why a connection to a server failed, and what may help. */
export function explainFailure(error: unknown): string {
  const keys = [...causesOf(error).map(codeOf), (error as { alert?: string }).alert];
  const remedy = keys.map((key) => REMEDIES[key ?? '']).find(Boolean);
  return remedy ? `${explain(error)}. ${remedy}.` : explain(error);
}
