import { der, DerError, type DerReader } from '@anycurve/der';
import { invalidArgument, quote } from '../errors.ts';
import type { Rules } from '../options.ts';

/** How one extension is identified, read and written. */
export interface Codec<Value> {
  oid: string;
  /** Whether it is written as critical, unless the caller says otherwise. */
  critical?: boolean;
  /** For a value that is an object, what its members must be. */
  members?: Rules<Value>;
  read(reader: DerReader): Value;
  write(value: Value): Uint8Array;
}

/** Reads a field if the next element has its tag. */
export function optional<Value>(reader: DerReader, tag: number, read: (tag: number) => Value): Value | undefined {
  return reader.has(tag) ? read(tag) : undefined;
}

/** Reads a BIT STRING as the names of the bits that are set. Bits without a name are dropped. */
export function readFlags<Flag>(reader: DerReader, flags: readonly Flag[], tag?: number): Flag[] {
  const { bytes } = reader.bitString(tag);
  return flags.filter((_, bit) => (bytes[bit >> 3] & (0x80 >> (bit & 7))) !== 0);
}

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

/** Gives the name under which a table lists an OID, or else the OID. */
export function nameOfOid(oid: string, table: Readonly<Record<string, string>>): string {
  return Object.keys(table).find((name) => table[name] === oid) ?? oid;
}

/** Gives the OID that a table lists under a name, or else the text itself. */
export function oidOfName(name: string, table: Readonly<Record<string, string>>): string {
  return Object.hasOwn(table, name) ? table[name] : name;
}
