import type { DerReader } from '@anycurve/der';

/** How one extension is identified and read. Writing is kept apart, so that a bundle that only verifies has none of it. */
export interface Reading<Value> {
  oid: string;
  read(reader: DerReader): Value;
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

/** Gives the name under which a table lists an OID, or else the OID. */
export function nameOfOid(oid: string, table: Readonly<Record<string, string>>): string {
  return Object.keys(table).find((name) => table[name] === oid) ?? oid;
}

/** Gives the OID that a table lists under a name, or else the text itself. */
export function oidOfName(name: string, table: Readonly<Record<string, string>>): string {
  return Object.hasOwn(table, name) ? table[name] : name;
}
