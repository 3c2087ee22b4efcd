// A name that cannot be read costs an exception, one in BER costs a copy, and a stranger can send 60,000 of either.
// Parsers of extensions take a reader and nothing else, so the allowance of the list that is being read is kept here.
import type { DerReader } from '@anycurve/der';
import { X509Error } from '../errors.ts';
import { X509_LIMITS } from '../limits.ts';

/** No real certificate has more values in BER than this. */
const MENDED_VALUES = 64;

let left = { failures: Infinity, mendings: Infinity };

/** Runs the parser of one list of extensions, with a fresh allowance. */
export function withAllowance<Value>(parse: () => Value): Value {
  const outer = left;
  left = { failures: X509_LIMITS.unreadableNames, mendings: MENDED_VALUES };
  try {
    return parse();
  } finally {
    left = outer;
  }
}

/** Pays for a name that is kept as unreadable. One too many is a fault of its list. */
export function payForUnreadable(): void {
  if (left.failures-- <= 0) throw new X509Error('MALFORMED', 'too many names cannot be read');
}

/** Reads an element with its lengths as DER has them, or once the allowance is used up, as it came. */
export function mendedElement(reader: DerReader, tag?: number): Uint8Array {
  return left.mendings-- > 0 ? reader.reframedElement(tag) : reader.element(tag);
}
