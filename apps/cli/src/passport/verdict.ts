import type { Check, Verdict } from '@anycurve/emrtd';
import { formatFields, formatTable } from '../describe/layout.ts';
import { describeCertificate } from '../describe/signed.ts';
import { count } from '../shell/text.ts';
import type { LoadedTrust } from './trust.ts';

const STATUS_WORDS: Record<Check['status'], string> = { passed: 'ok', failed: 'FAILED', 'not-checked': 'not checked' };
const CHIP_WORDS: Record<Verdict['chip'], string> = {
  genuine: 'genuine',
  refused: 'REFUSED',
  'not-checked': 'not checked',
};

function describeList({ file, list }: LoadedTrust['lists'][number]): string {
  const standing = list.anchored ? 'anchored' : 'NOT anchored, so the list is your own choice';
  return `${file}: ${count(list.certificates.length, 'certificate')}, signed by ${list.signer.subject} (${standing})`;
}

/** Names the data groups, since "authentic" says nothing of those that were not given. */
function describeData({ data, checks }: Verdict): string {
  if (data !== 'authentic') return 'REFUSED';
  const groups = checks.filter(({ name, status }) => name.startsWith('DG') && status === 'passed');
  return `authentic: ${groups.length > 0 ? groups.map(({ name }) => name).join(', ') : 'EF.SOD alone, with no data group'}`;
}

/** Sets a verdict as a list of checks, and then the two answers. */
export function formatVerdict(verdict: Verdict, lists: LoadedTrust['lists']): string {
  const checks = verdict.checks.map(({ status, name, message }) => [STATUS_WORDS[status], name, message]);
  const warnings = verdict.warnings.map(({ message }) => ['warning', '', message]);
  const summary = formatFields([
    ['Master list', lists.map(describeList)],
    ['Data', describeData(verdict)],
    ['Chip', CHIP_WORDS[verdict.chip]],
  ]);
  return `${formatTable([...checks, ...warnings])}\n${summary}`;
}

/** Gives a verdict as plain data. */
export function verdictJson(
  { data, chip, checks, warnings, signer, path }: Verdict,
  lists: LoadedTrust['lists'],
): object {
  return {
    data,
    chip,
    checks: checks.map(({ name, status, code = null, message }) => ({ name, status, code, message })),
    warnings,
    signer: signer ? describeCertificate(signer) : null,
    path: path.map(describeCertificate),
    masterLists: lists.map(({ file, list }) => ({
      file,
      certificates: list.certificates.length,
      signer: String(list.signer.subject),
      signingTime: list.signingTime ?? null,
      anchored: list.anchored,
    })),
  };
}
