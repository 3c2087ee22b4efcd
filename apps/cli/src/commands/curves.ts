import { curveFields, describeCurve, listCurves } from '../describe/curve.ts';
import { formatFields, formatTable } from '../describe/layout.ts';
import { type Curve, loadCurve } from '../load/curve.ts';
import { causesOf, CheckFailedError, codeOf, explain } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';

/** These say that there was nothing to check, not that the check failed. */
const UNREADABLE = ['UNKNOWN_CURVE', 'BINARY_FIELD', 'MALFORMED_PARAMETERS', 'FIELD_TOO_LARGE'];

/** `anycurve curves [CURVE]` */
export async function run(shell: Shell, { json }: { json?: boolean }, source?: string): Promise<void> {
  if (source === undefined) {
    return shell.outputs.print(json ? formatJson({ version: 1, curves: listCurves() }) : formatList());
  }
  const report = describeCurve(await checkCurve(shell, source));
  const verdict = report.weakness ? 'valid, but weak' : 'valid';
  const text = formatFields([...curveFields(report), ['Checked', verdict]]);
  await shell.outputs.print(json ? formatJson({ version: 1, ...report }) : text);
}

function formatList(): string {
  const rows = listCurves().map((curve) => [
    curve.name ?? '',
    String(curve.bits),
    curve.oid ?? '',
    curve.aliases.join(', '),
  ]);
  return formatTable([['Name', 'Bits', 'OID', 'Also called'], ...rows], [1]);
}

async function checkCurve(shell: Shell, source: string): Promise<Curve> {
  try {
    return await loadCurve(shell, source);
  } catch (cause) {
    const verdict = causesOf(cause).find(({ name }) => name === 'InvalidParametersError');
    if (!verdict || UNREADABLE.includes(codeOf(verdict) ?? '')) throw cause;
    throw new CheckFailedError(explain(cause), { cause });
  }
}
