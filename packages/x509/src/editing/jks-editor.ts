import { concat, wiping } from '@anycurve/internal/bytes';
import { passwordRequired, type Passwords } from '../encryption/passwords.ts';
import type { KeyOptions } from '../keys/decode.ts';
import { withDistinctAliases } from '../stores/aliases.ts';
import type { Entry, OpenEntry } from '../stores/entries.ts';
import { javaBytes, JavaReader } from '../stores/java-data.ts';
import { protectKey } from '../stores/jks-protection.ts';
import { joinRecords, readJks, readRawEntries, writeAlias, writeRecord } from '../stores/jks.ts';
import { type EditedStore, type Editor, reencrypted } from './editor.ts';

/** The magic number of a file and the tag of a record are as long. */
const TAG_BYTES = 4;
const DATE_BYTES = 8;

/** Edits JKS, in which each entry is one record: a tag, an alias, a date, perhaps a key, and certificates. */
export class JksEditor implements Editor {
  readonly entries: Entry[];
  readonly isVerified: boolean;
  /** The bytes of each of `entries`. */
  readonly #records: Uint8Array[];
  readonly #version: number;
  readonly #passwords: Passwords;

  constructor(file: Uint8Array, passwords: Passwords, options: KeyOptions) {
    const { entries, isVerified } = readJks(file, passwords, options);
    // A stray is a part of the record of a key whose own certificate is damaged.
    this.entries = withDistinctAliases(entries.filter((entry) => entry.type !== 'certificate' || !entry.isStray));
    this.isVerified = isVerified;
    const reader = new JavaReader(file);
    const starts = readRawEntries(reader).map(({ fromEnd }) => file.length - fromEnd);
    const end = file.length - reader.remaining;
    this.#records = starts.map((start, index) => file.subarray(start, starts[index + 1] ?? end));
    this.#version = new JavaReader(file.subarray(TAG_BYTES)).unsigned(4);
    this.#passwords = passwords;
  }

  splice(removed: Entry | undefined, added: OpenEntry | undefined): EditedStore {
    const records = this.#records.filter((_, index) => this.entries[index] !== removed);
    if (added) records.push(writeRecord(added, this.#password(), this.#version));
    return this.#write(records, this.#password());
  }

  rename(entry: Entry, alias: string): EditedStore {
    const index = this.entries.indexOf(entry);
    const reader = new JavaReader(this.#records[index]);
    const tag = reader.bytes(TAG_BYTES);
    reader.text();
    const renamed = concat([tag, writeAlias(alias), reader.bytes(reader.remaining)]);
    return this.#write(this.#records.with(index, renamed), this.#password());
  }

  changePassword(password: string): EditedStore {
    // Even a store without keys must have been checked, before a new checksum vouches for it.
    this.#password();
    const lockedAliases: string[] = [];
    const records = this.entries.map((entry, index) => {
      const record = this.#records[index];
      if (entry.type !== 'key') return record;
      const key = reencrypted(entry.alias, () =>
        wiping(entry.decrypt(this.#passwords), (plain) => protectKey(plain, password)),
      );
      if (!key) lockedAliases.push(entry.alias);
      return key ? withKey(record, key) : record;
    });
    return { ...this.#write(records, password), lockedAliases };
  }

  #password(): string {
    const { known } = this.#passwords;
    if (known === undefined) throw passwordRequired('the JKS file');
    return known;
  }

  #write(records: readonly Uint8Array[], password: string): EditedStore {
    return { contents: joinRecords(records, password, this.#version) };
  }
}

/** Gives a key's record with other bytes for its protected key. */
function withKey(record: Uint8Array, key: Uint8Array): Uint8Array {
  const reader = new JavaReader(record);
  reader.bytes(TAG_BYTES);
  reader.text();
  reader.bytes(DATE_BYTES);
  const heading = record.subarray(0, -reader.remaining);
  reader.bytes(reader.unsigned(4));
  return concat([heading, javaBytes(key), reader.bytes(reader.remaining)]);
}
