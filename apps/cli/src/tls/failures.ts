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

/** Explains why a connection to a server failed, and what may help. */
export function explainFailure(error: unknown): string {
  const keys = [...causesOf(error).map(codeOf), (error as { alert?: string }).alert];
  const remedy = keys.map((key) => REMEDIES[key ?? '']).find(Boolean);
  return remedy ? `${explain(error)}. ${remedy}.` : explain(error);
}
