import { type DocumentContents, type Verdict, VerificationError, verifyDocument } from '@anycurve/emrtd';
import { encodeBase64 } from '@anycurve/internal/base64';
import { mrzFields } from '../../../../../apps/cli/src/documents/passport.ts';
import type { Card, Finding, PassportResult } from '../../protocol.ts';
import { capitalised } from '../../wording.ts';
import { fact } from '../facts.ts';

const TONES = { passed: 'good', failed: 'bad', 'not-checked': 'unknown' } as const;

const CHIP_ANSWERS: Record<Verdict['chip'], Finding> = {
  genuine: { tone: 'good', label: 'Chip', text: 'The chip is genuine.' },
  refused: { tone: 'bad', label: 'Chip', text: 'The chip is refused.' },
  'not-checked': { tone: 'unknown', label: 'Chip', text: 'The chip was not checked: it may be a copy.' },
};

function dataAnswer({ checks }: Verdict, refusal: VerificationError | undefined): Finding {
  if (refusal) return { tone: 'bad', label: 'Data', text: `Refused: ${refusal.message}.` };
  const groups = checks.filter(({ name, status }) => name.startsWith('DG') && status === 'passed');
  const covered = groups.map(({ name }) => name).join(', ') || 'EF.SOD alone, with no data group';
  return { tone: 'good', label: 'Data', text: `The data is authentic: ${covered}.` };
}

/** Browsers show JPEG, but few show JPEG 2000. */
function holderOf({ mrz, portraits = [] }: DocumentContents): Pick<PassportResult, 'holder' | 'portrait'> {
  const image = portraits.find(({ type }) => type === 'image/jpeg');
  const unshown = portraits.length > 0 && !image ? `${portraits[0].type}, which this page cannot show` : undefined;
  const facts = [
    ...(mrz ? mrzFields(mrz) : []).map(([label, value]) => fact(label, value ?? undefined)),
    fact('Portrait', unshown),
  ];
  const holder: Card | undefined = mrz || portraits.length > 0 ? { title: 'What the state signed', facts } : undefined;
  return { holder, portrait: image && `data:image/jpeg;base64,${encodeBase64(image.bytes)}` };
}

function resultOf(verdict: Verdict, refusal?: VerificationError): PassportResult {
  return {
    answers: [dataAnswer(verdict, refusal), CHIP_ANSWERS[verdict.chip]],
    findings: [
      ...verdict.checks.map(({ name, status, message }): Finding => ({
        tone: TONES[status],
        label: capitalised(name),
        text: status === 'not-checked' ? `Not checked: ${message}` : capitalised(message),
      })),
      ...verdict.warnings.map(({ message }): Finding => ({
        tone: 'warning',
        label: 'Warning',
        text: capitalised(message),
      })),
    ],
  };
}

/** Verifies a document. The holder is shown only if it is accepted. */
export function judge(...call: Parameters<typeof verifyDocument>): PassportResult {
  try {
    const verified = verifyDocument(...call);
    return { ...resultOf(verified), ...holderOf(verified.contents) };
  } catch (error) {
    if (error instanceof VerificationError) return resultOf(error.verdict, error);
    throw error;
  }
}
