import type { Item } from '@anycurve/x509';
import { ITEM_NOUNS } from '../load/items.ts';
import { curveFields, describeCurve } from './curve.ts';
import { describeKey, keyFields, keyValueFields } from './key.ts';
import { capitalized, type Field, formatFields } from './layout.ts';
import {
  certificateFields,
  crlFields,
  describeCertificate,
  describeCrl,
  describeRequest,
  requestFields,
} from './signed.ts';

/** Something described twice from the same facts: for programs, and for people. */
export interface Description {
  json: object;
  text: string;
}

/** Describes one item of a file. Of a private key, only the public half is looked at. */
export function describeItem(item: Item): Description {
  const { type, format, encrypted, alias } = item;
  const [report, fields] = describeContent(item);
  const noun = capitalized(ITEM_NOUNS[type]);
  return {
    json: { type, format, encrypted, alias: alias ?? null, ...report },
    text: `${noun} (${format}${encrypted ? ', encrypted' : ''})\n${formatFields([['Alias', alias], ...fields], '  ')}`,
  };
}

function describeContent(item: Item): [report: object, fields: Field[]] {
  const both = <Report extends object>(report: Report, show: (report: Report) => Field[]): [object, Field[]] => [
    report,
    show(report),
  ];
  switch (item.type) {
    case 'certificate':
      return both(describeCertificate(item.certificate), certificateFields);
    case 'request':
      return both(describeRequest(item.request), requestFields);
    case 'crl':
      return both(describeCrl(item.crl), crlFields);
    case 'parameters':
      return both({ curve: describeCurve(item.parameters) }, ({ curve }) => curveFields(curve));
    default: {
      const key = item.type === 'publicKey' ? item.key : item.key.getPublicKey();
      const publicKey = key ? describeKey(key) : null;
      return [{ publicKey }, [...keyFields({ publicKey }), ...keyValueFields(publicKey)]];
    }
  }
}
