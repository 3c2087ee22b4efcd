import { printable } from '@anycurve/internal/text';
import {
  type Certificate,
  ChainError,
  type FetchOptions,
  type Purpose,
  type StatusRequirement,
  verifyChainAsync,
} from '@anycurve/x509';
import { formatPath, nameOf } from '../describe/chain.ts';
import { describeCertificate } from '../describe/signed.ts';
import { certificatesOf, loadCertificates, loadCrls } from '../load/items.ts';
import { choiceAmong, chooseLeaf, loadChainItems } from '../load/leaf.ts';
import { loadOcspResponses } from '../load/ocsp.ts';
import { loadRoots } from '../load/roots.ts';
import { CheckFailedError, explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';

interface Options {
  ca?: string[];
  intermediates?: string[];
  crl?: string[];
  ocsp?: string[];
  fetch?: boolean;
  requireStatus?: StatusRequirement;
  ocspNonce?: boolean;
  fetchIssuers?: boolean;
  allowLocalAddresses?: boolean;
  host?: string;
  purpose?: Purpose;
  at?: Date;
  allowLegacy?: boolean;
  json?: boolean;
}

/** `anycurve cert verify CERT` */
export async function run(shell: Shell, options: Options, source: string): Promise<void> {
  const name = inputName(source);
  try {
    const path = await validate(shell, options, source);
    const report = { version: 1, valid: true, path: path.map(describeCertificate), error: null };
    await shell.outputs.print(options.json ? formatJson(report) : `${printable(name)}: OK\n${formatPath(path, '  ')}`);
  } catch (cause) {
    if (!(cause instanceof ChainError)) throw cause;
    const error = { code: cause.code, message: explain(cause), certificate: describeCertificate(cause.certificate) };
    if (options.json) await shell.outputs.printRefusal(formatJson({ version: 1, valid: false, path: [], error }));
    throw new CheckFailedError(`${name}: ${error.message}${hintFor(cause, options)}`, { cause });
  }
}

function hintFor({ code, certificate }: ChainError, { ca, requireStatus }: Options): string {
  if (code === 'UNTRUSTED' && !ca) return ' (name the root of a private CA with --ca)';
  const isAboveLeaf = code === 'REVOCATION_UNKNOWN' && !requireStatus && certificate.isCa;
  return isAboveLeaf ? " (to do without a CA's status, add --require-status leaf)" : '';
}

function fetchOptionsOf({
  fetch: fetchStatus = false,
  fetchIssuers,
  ocspNonce,
  allowLocalAddresses,
}: Options): FetchOptions {
  if (ocspNonce && !fetchStatus) throw new UsageError('--ocsp-nonce needs --fetch');
  if (fetchStatus || fetchIssuers) return { fetch, fetchStatus, fetchIssuers, ocspNonce, allowLocalAddresses };
  if (allowLocalAddresses) throw new UsageError('--allow-local-addresses needs --fetch or --fetch-issuers');
  return {};
}

async function validate(shell: Shell, options: Options, source: string): Promise<readonly Certificate[]> {
  const items = await loadChainItems(shell, source);
  const given = certificatesOf(items);
  const chosen = chooseLeaf(source, given);
  const choice = choiceAmong(items);
  if (choice) shell.note(`anycurve: ${inputName(source)}: only its first certificate is verified: ${choice}`);
  const crls = options.crl && (await loadCrls(shell, options.crl));
  const ocspResponses = options.ocsp && (await loadOcspResponses(shell, options.ocsp));
  const path = await verifyChainAsync(chosen, {
    roots: await loadRoots(shell, options.ca),
    intermediates: [...given, ...(await loadCertificates(shell, options.intermediates ?? []))],
    crls,
    ocspResponses,
    requireStatus: options.requireStatus,
    ...fetchOptionsOf(options),
    hostname: options.host,
    purpose: options.purpose,
    time: options.at,
    allowLegacy: options.allowLegacy,
  });
  // Other programs use the first certificate of a file, so "OK" must vouch for that one too.
  if (path.some((each) => each.equals(given[0]))) return path;
  const [first, leaf] = [given[0], path[0]].map(nameOf);
  throw new UsageError(`${inputName(source)}: it begins with "${first}", which is not on the path of "${leaf}"`);
}
