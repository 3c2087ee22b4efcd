import { type CheckName, EmrtdError, type Verdict, VerificationError, verifyDocument } from '@anycurve/emrtd';
import { loadPassportFiles } from '../passport/files.ts';
import { type LoadedTrust, loadTrustStore, type TrustOptions } from '../passport/trust.ts';
import { formatVerdict, verdictJson } from '../passport/verdict.ts';
import { causesOf, CheckFailedError, explain, UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';

interface Options extends TrustOptions {
  require?: CheckName[];
  json?: boolean;
}

/** What is known when a master list is refused, before the document is looked at. */
const NO_VERDICT: Verdict = {
  data: 'refused',
  chip: 'not-checked',
  checks: [],
  warnings: [],
  signer: undefined,
  path: [],
};

/** `anycurve passport verify FILE|DIR...` */
export async function run(shell: Shell, options: Options, operands: string[]): Promise<void> {
  const { files, sources } = await loadPassportFiles(shell, operands);
  if (files['EF.SOD'] === undefined) throw new UsageError('none of the files is EF.SOD, which holds the signature');
  let lists: LoadedTrust['lists'] = [];
  const format = (verdict: Verdict, error: { code?: string; message: string } | null): string => {
    const report = { version: 1, valid: error === null, files: sources, ...verdictJson(verdict, lists), error };
    return options.json ? formatJson(report) : formatVerdict(verdict, lists);
  };
  try {
    const loaded = await loadTrustStore(shell, options);
    lists = loaded.lists;
    // As in `cert verify`, whoever gives a CRL wants revocation checked.
    const required: CheckName[] = [...(options.require ?? []), ...(options.crl ? ['revocation' as const] : [])];
    const verdict = verifyDocument(files, { trust: loaded.trust, time: options.at, require: required });
    await shell.outputs.print(format(verdict, null));
  } catch (cause) {
    if (!(cause instanceof VerificationError || cause instanceof CheckFailedError)) throw cause;
    const error = { code: causesOf(cause).find((each) => each instanceof EmrtdError)?.code, message: explain(cause) };
    const verdict = cause instanceof VerificationError ? cause.verdict : NO_VERDICT;
    if (options.json || verdict !== NO_VERDICT) await shell.outputs.printRefusal(format(verdict, error));
    const hint = error.code === 'EXPIRED' && !options.at ? ' (--at sets the time)' : '';
    throw new CheckFailedError(`${error.message}${hint}`, { cause });
  }
}
