import type { Certificate } from '../certificates/certificate.ts';
import { type PasswordOptions, Passwords } from '../encryption/passwords.ts';
import { invalidArgument, quote, reading, writing, X509Error } from '../errors.ts';
import type { KeyLimitOptions } from '../keys/budget.ts';
import type { KeyOptions } from '../keys/decode.ts';
import { checkAlias } from '../stores/aliases.ts';
import type { Entry, KeyEntry, OpenEntry } from '../stores/entries.ts';
import { checkStoreSize, type KeyStoreFormat, loadStore, readStoreBlock } from '../stores/load.ts';
import type { EditedStore, Editor } from './editor.ts';
import { JksEditor } from './jks-editor.ts';
import { Pkcs12Editor } from './pkcs12-editor.ts';

type Options = Omit<PasswordOptions, 'password'> & KeyOptions & KeyLimitOptions & { password?: string };

/** What is meant to differ after an edit. */
interface Change {
  removed?: Entry;
  added?: OpenEntry;
  password?: string;
}

/**
 * A key store to be edited. `KeyStore` writes a new file from the entries that it understands. This changes one thing in
 * the file that there is, so the rest need not be understood. Each edit starts from the file as it was opened.
 */
export class StoreFile {
  readonly format: KeyStoreFormat;
  readonly #structure: 'pkcs12' | 'jks';
  readonly #isWrapped: boolean;
  readonly #editor: Editor;
  readonly #options: Options;
  readonly #passwords: Passwords;

  /** Opens a store, and checks its integrity as far as the format and the password allow. Call `close` afterwards. */
  constructor(contents: Uint8Array, options: Options) {
    const { structure, der, format } = readStoreBlock(contents);
    checkStoreSize(der);
    this.format = structure === 'jks' ? 'JKS' : 'PKCS#12';
    this.#structure = structure;
    this.#isWrapped = format !== 'DER';
    this.#options = options;
    this.#passwords = Passwords.forFile(options);
    const FormatEditor = structure === 'jks' ? JksEditor : Pkcs12Editor;
    const { allowWeak, maxKeys } = options;
    try {
      const open = (): Editor => new FormatEditor(der, this.#passwords, { allowWeak, maxKeys });
      this.#editor = reading(`the ${this.format} file`, open);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The entries, under the aliases that `KeyStore` gives them. */
  get entries(): readonly Entry[] {
    return this.#editor.entries;
  }

  /** Whether the file's integrity was checked. */
  get isVerified(): boolean {
    return this.#editor.isVerified;
  }

  /** Gives the entry under an alias, whose case is ignored. */
  find(alias: string): Entry | undefined {
    return this.entries.find((entry) => entry.alias.toLowerCase() === alias.toLowerCase());
  }

  /** Adds or replaces an entry. A key's chain must begin with its own certificate. A certificate replaces no key. */
  set(entry: OpenEntry): EditedStore {
    checkAlias(entry.alias);
    const old = this.find(entry.alias);
    const isKey = old?.type === 'key' || (old?.type === 'unread' && old.kind === 'secretKey');
    if (isKey && entry.type !== 'key') {
      throw invalidArgument(`${quote(old.alias)} is a key, which would be lost: give a key too, or delete it first`);
    }
    return this.#checked(() => this.#editor.splice(old, entry), { removed: old, added: entry });
  }

  /** Removes an entry. */
  delete(alias: string): EditedStore {
    const entry = this.#existing(alias);
    return this.#checked(() => this.#editor.splice(entry, undefined), { removed: entry });
  }

  /** Gives an entry an alias that no other has. */
  rename(alias: string, newAlias: string): EditedStore {
    const entry = this.#existing(alias);
    checkAlias(newAlias);
    if ((this.find(newAlias) ?? entry) !== entry) throw invalidArgument(`the alias ${quote(newAlias)} is taken`);
    return this.#checked(() => this.#editor.rename(entry, newAlias));
  }

  /** Changes the password of the file, and of every key that has the same one. */
  changePassword(password: string): EditedStore {
    return this.#checked(() => this.#editor.changePassword(password), { password });
  }

  /** Wipes what was derived from the password. */
  close(): void {
    this.#passwords.forgetDerived();
  }

  #existing(alias: string): Entry {
    const entry = this.find(alias);
    if (!entry) throw new X509Error('NOT_FOUND', `no entry has the alias ${quote(alias)}`);
    return entry;
  }

  /** Makes an edit and reads the result, which must be within the limits and leave the other keys their chains. */
  #checked(edit: () => EditedStore, { removed, added, password }: Change = {}): EditedStore {
    if (this.#isWrapped) throw new X509Error('UNSUPPORTED_FORMAT', 'the store is in base64: decode it to edit it');
    const edited = writing(`the ${this.format} file`, edit);
    const passwords = password === undefined ? this.#passwords : Passwords.forFile({ ...this.#options, password });
    try {
      // An edit keeps the order of the keys, and a new one comes last.
      const after = keysOf(loadStore(this.#structure, edited.contents, passwords, this.#options).entries);
      const before = keysOf(this.entries).filter((entry) => entry !== removed);
      const changed = before.find(({ chain }, index) => !beginsWith(after[index].chain, chain));
      if (changed) throw invalidArgument(`the edit would give the key ${quote(changed.alias)} another chain`);
      return {
        ...edited,
        hasOtherChain: added?.type === 'key' && !beginsWith(after[before.length].chain, added.chain),
      };
    } finally {
      passwords.forgetDerived();
    }
  }
}

function keysOf(entries: readonly Entry[]): KeyEntry[] {
  return entries.filter((entry) => entry.type === 'key');
}

/** A chain may grow, since in PKCS#12 a certificate of another entry may be its missing issuer. */
function beginsWith(chain: readonly Certificate[], start: readonly Certificate[]): boolean {
  return start.every((certificate, index) => chain[index]?.equals(certificate));
}
