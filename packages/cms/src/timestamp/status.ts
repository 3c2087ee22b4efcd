// How an authority says whether it has issued a stamp: PKIStatusInfo (RFC 3161 §2.4.2).
import { der, type DerReader, Tag } from '@anycurve/der';
import { quote } from '@anycurve/internal/text';
import { CmsError } from '../errors.ts';

const STATUSES = ['granted', 'grantedWithMods', 'rejection', 'waiting', 'revocationWarning', 'revocationNotification'];

/** The reasons for a refusal, each with the position of its bit. */
const FAILURES = {
  badAlg: 0,
  badRequest: 2,
  badDataFormat: 5,
  timeNotAvailable: 14,
  unacceptedPolicy: 15,
  unacceptedExtension: 16,
  addInfoNotAvailable: 17,
  systemFailure: 25,
} as const;

/** Why an authority refuses a request. */
export interface Refusal {
  readonly failure: keyof typeof FAILURES;
  readonly text: string;
}

/** Reads a status, and throws the authority's reasons unless it has issued a stamp. */
export function readStatus(reader: DerReader): void {
  reader.sequence((fields) => {
    const status = STATUSES[fields.smallInteger()] ?? 'an unknown status';
    const lines = fields.has(Tag.SEQUENCE) ? fields.enter() : undefined;
    const bits = fields.has(Tag.BIT_STRING) ? fields.bitString().bytes : [];
    // A certificate or a request for one begins with a number too, and must not pass for a refusal.
    fields.end();
    if (status === 'granted' || status === 'grantedWithMods') return;
    const failures = Object.entries(FAILURES).filter(([, bit]) => bits[bit >> 3] & (0x80 >> (bit & 7)));
    const text = lines?.done === false ? lines.stringIfValid() : undefined;
    const reasons = [status, ...failures.map(([name]) => name), ...(text ? [quote(text)] : [])];
    throw new CmsError('TIMESTAMP_REFUSED', `the authority issued no time stamp: ${reasons.join(', ')}`);
  });
}

/** Writes a TimeStampResp, with a token or with the reason why there is none. */
export function encodeResponse(answer: Uint8Array | Refusal): Uint8Array<ArrayBuffer> {
  if (!('failure' in answer)) return der.sequence(der.sequence(der.integer(STATUSES.indexOf('granted'))), answer);
  const reasons = [der.sequence(der.string(answer.text)), der.namedBits([FAILURES[answer.failure]])];
  return der.sequence(der.sequence(der.integer(STATUSES.indexOf('rejection')), ...reasons));
}
