import type { DerReader } from '@anycurve/der';
import { checkLimit } from '../limits.ts';

/** Reads a SET OF or SEQUENCE OF under the given tag, and stops at the first item beyond the limit. */
export function readList<Item>(
  reader: DerReader,
  { tag, what, limit }: { tag: number; what: string; limit: number },
  read: (items: DerReader) => Item,
): Item[] {
  let count = 0;
  return reader.sequenceOf((items) => {
    checkLimit(`the number of ${what}`, ++count, limit);
    return read(items);
  }, tag);
}
