// What the values of several extensions are made of.
import { der, DerError } from '@anycurve/der';
import { invalidArgument, quote } from '../errors.ts';

/** Writes names of bits as a BIT STRING. */
export function encodeFlags(set: readonly string[], flags: readonly string[], tag?: number): Uint8Array {
  checkList(set);
  const positions = set.map((flag) => positionOf(flag, flags));
  return der.namedBits(positions, tag);
}

/** Gives the number that a name stands for. */
export function positionOf(name: string, names: readonly (string | undefined)[]): number {
  if (names.includes(name)) return names.indexOf(name);
  throw invalidArgument(`${quote(name)} is not one of ${names.filter(Boolean).join(', ')}`);
}

/** Writes a count, or nothing if there is none. */
export function encodeCount(count: number | undefined, tag?: number): Uint8Array | undefined {
  return count === undefined ? undefined : encodeNatural(count, tag);
}

/** Writes an INTEGER (0..MAX). */
export function encodeNatural(value: number | bigint, tag?: number): Uint8Array {
  if (value < 0) throw invalidArgument(`a count or a number cannot be ${value}`);
  return der.integer(value, tag);
}

/** Writes a SEQUENCE SIZE (1..MAX) OF. */
export function encodeList<Item>(items: readonly Item[], write: (item: Item) => Uint8Array, tag?: number): Uint8Array {
  checkList(items);
  if (items.length === 0) throw invalidArgument('a list in an extension is empty');
  const encoded = items.map((item) => write(item));
  return der.sequenceOf(encoded, tag);
}

function checkList(items: unknown): void {
  if (!Array.isArray(items)) throw new DerError('DER_INVALID_VALUE', 'expected an array');
}
