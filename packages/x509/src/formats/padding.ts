import { DerReader, LENIENT } from '@anycurve/der';
import { attempt } from '../errors.ts';

/** Drops the padding or the line end after an element. Anything else there stays, for a parser to refuse. */
export function withoutPadding(der: Uint8Array): Uint8Array {
  const element = attempt(() => DerReader.parse(der, (reader) => reader.element(), LENIENT));
  return element instanceof Error ? der : element;
}
