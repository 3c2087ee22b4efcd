import { wiping } from '@anycurve/internal/bytes';
import { PrivateKey } from '@anycurve/spi';
import { Certificate } from '../certificates/certificate.ts';
import { checkPassword, PASSWORD_RULES, type PasswordOptions, Passwords } from '../encryption/passwords.ts';
import { invalidArgument, notAKey, PasswordError, quote, writing, X509Error } from '../errors.ts';
import type { FileContents } from '../formats/blocks.ts';
import {
  attemptItem,
  isForeign,
  reportSkipped,
  skippedAt,
  type SkippedItem,
  type SkipOptions,
} from '../formats/skipped.ts';
import type { KeyLimitOptions } from '../keys/budget.ts';
import { decodePrivateKey, type KeyOptions } from '../keys/decode.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
import { AT_LEAST_ONE, checkOptions, is, type Rules } from '../options.ts';
import { checkAlias, withDistinctAliases } from './aliases.ts';
import type { Entry, KeyEntry, OpenEntry, OpenKeyEntry } from './entries.ts';
import { writeJks } from './jks.ts';
import { checkStoreSize, type KeyStoreFormat, loadStore, readStoreBlock } from './load.ts';
import { writePkcs12 } from './pkcs12-write.ts';

/** How to open a key store. */
export interface LoadOptions extends PasswordOptions, KeyOptions, KeyLimitOptions, SkipOptions {
  /** The password, or a function that gives it. If there is one, the file's integrity is checked under it. */
  password?: PasswordOptions['password'];
  /** Accept PKCS#12 without a MAC although there is a password. Anyone could have changed such a file. */
  allowUnverified?: boolean;
  /** Is told of each certificate or other entry that cannot be read, and may throw. Without it there is a warning. */
  onSkip?: SkipOptions['onSkip'];
}

/** How to write a key store. */
export interface StoreOptions {
  /** The password of the file and of every key in it. */
  password: string;
  /** By default the format that it was loaded from, or else PKCS#12. The protection of JKS is weak. */
  format?: KeyStoreFormat;
  /** For PKCS#12, the iterations of each password hash. By default 100,000, or fewer with very many keys. */
  iterations?: number;
}

const LOAD_RULES: Rules<LoadOptions> = {
  ...PASSWORD_RULES,
  allowWeak: is.boolean,
  allowUnverified: is.boolean,
  maxKeys: AT_LEAST_ONE,
  onSkip: is.function,
};
const STORE_RULES: Rules<StoreOptions> = { password: is.string, format: is.string, iterations: is.number };

/**
 * Private keys with their chains, and trusted certificates, under aliases. As in Java, an alias's case is ignored. A
 * method that is given an alias that is no string throws an `X509Error` with `INVALID_ARGUMENT`.
 *
 * @example
 * ```ts
 * import { readFileSync, writeFileSync } from 'node:fs';
 * import { Certificate, KeyStore } from '@anycurve/x509';
 *
 * const store = KeyStore.load(readFileSync('store.p12'), { password: 'changeit' });
 * console.log(store.getKey('server')?.getAlgorithm(), store.getCertificateChain('server')?.length); // EC 2
 *
 * store.setCertificateEntry('ca', Certificate.parse(readFileSync('ca.pem')));
 * writeFileSync('new.p12', store.store({ password: 'correct horse' }), { mode: 0o600 });
 * console.log(store.aliases()); // [ 'server', 'ca' ]
 * ```
 */
export class KeyStore {
  readonly #entries = new Map<string, Entry | OpenEntry>();
  #format: KeyStoreFormat = 'PKCS#12';
  #isVerified = false;
  #passwords = Passwords.forFile({});
  #keyOptions: KeyOptions = {};

  /**
   * Reads a PKCS#12 or JKS file, which is recognised by its content. Its keys stay encrypted until `getKey`.
   *
   * @throws A `PasswordError`: `PASSWORD_REQUIRED` or `WRONG_PASSWORD`. An `X509Error`: `UNSUPPORTED_FORMAT` if the
   * file is no key store, `UNSUPPORTED_ALGORITHM` for its MAC, `MALFORMED` if it is damaged or lacks a MAC to check,
   * `NOT_FOUND` if it is empty, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT`.
   */
  static load(contents: FileContents, options: LoadOptions = {}): KeyStore {
    checkOptions('KeyStore.load', options, LOAD_RULES);
    const { structure, der } = readStoreBlock(contents);
    const passwords = Passwords.forFile(options);
    // Asked for at once: a file must not get out of the check by having no MAC, or one under the empty password.
    const hasPassword = passwords.ask() !== undefined;
    const { format, entries, isVerified } = passwords.renewed((lent) => loadStore(structure, der, lent, options));
    if (passwords.known && !isVerified && !options.allowUnverified) {
      throw new X509Error(
        'MALFORMED',
        'the PKCS#12 file has no MAC to check under the password, which needs allowUnverified',
      );
    }
    const store = new KeyStore();
    store.#format = format;
    store.#isVerified = isVerified && hasPassword;
    store.#passwords = passwords;
    store.#keyOptions = { allowWeak: options.allowWeak };
    for (const entry of withDistinctAliases(entries)) store.#entries.set(entry.alias.toLowerCase(), entry);
    // A secret key is listed among the aliases, and needs no warning.
    const skipped = store.#skipped().filter((item) => options.onSkip || !isForeign(item));
    reportSkipped(skipped, options);
    return store;
  }

  /** The format that it was loaded from. A new store is PKCS#12. */
  get format(): KeyStoreFormat {
    return this.#format;
  }

  /** Whether the file's integrity was checked. It is not if no password was given, or PKCS#12 has no MAC. */
  get isVerified(): boolean {
    return this.#isVerified;
  }

  /** The number of entries. */
  get size(): number {
    return this.#entries.size;
  }

  /** Lists the aliases. They are a stranger's text, and may hold any character. */
  aliases(): string[] {
    return Array.from(this.#entries.values(), ({ alias }) => alias);
  }

  /** Tells whether there is an entry under an alias. */
  containsAlias(alias: string): boolean {
    return this.#get(alias) !== undefined;
  }

  /** Tells whether an alias is that of a private key. */
  isKeyEntry(alias: string): boolean {
    return this.#get(alias)?.type === 'key';
  }

  /** Tells whether an alias is that of a trusted certificate. */
  isCertificateEntry(alias: string): boolean {
    return this.#get(alias)?.type === 'certificate';
  }

  /**
   * Gives a private key, or `undefined` if the alias has none. It needs `password` only if the key has another than the
   * store.
   *
   * @throws A `PasswordError`: `PASSWORD_REQUIRED` or `WRONG_PASSWORD`. An `X509Error`: `UNSUPPORTED_ALGORITHM` for the
   * key or its cipher, `MALFORMED`, `WEAK_KEY` or `LIMIT_EXCEEDED`.
   */
  getKey(alias: string, password?: string): PrivateKey | undefined {
    const entry = this.#get(alias);
    if (entry?.type !== 'key') return undefined;
    const passwords = password === undefined ? this.#passwords : this.#passwords.withPassword(password);
    return passwords.renewed((lent) => this.#keyOf(entry, lent));
  }

  /** Gives a key's certificates, its own first. */
  getCertificateChain(alias: string): readonly Certificate[] | undefined {
    const entry = this.#get(alias);
    return entry?.type === 'key' ? entry.chain : undefined;
  }

  /** Gives a trusted certificate, or a key's own. */
  getCertificate(alias: string): Certificate | undefined {
    const entry = this.#get(alias);
    return entry?.type === 'certificate' ? entry.certificate : this.getCertificateChain(alias)?.[0];
  }

  /**
   * Adds or replaces a key, with a chain that begins with the key's own certificate.
   *
   * @throws An `X509Error`: `KEY_MISMATCH` if the chain does not begin with the key's own certificate, or
   * `INVALID_ARGUMENT`.
   */
  setKeyEntry(alias: string, key: PrivateKey, chain: readonly Certificate[]): this {
    if (!(key instanceof PrivateKey)) throw notAKey('a key entry needs a private key', 'readPrivateKey');
    if (!Array.isArray(chain) || !chain.every((each) => each instanceof Certificate)) {
      throw invalidArgument('a chain must be an array of certificates');
    }
    if (chain.length > 0 && key.getPublicKey()?.equals(chain[0].publicKey) === false) {
      throw new X509Error(
        'KEY_MISMATCH',
        `the key does not belong to the certificate ${quote(chain[0].subject.toString())}`,
      );
    }
    return this.#set({ type: 'key', alias, created: new Date(), chain: [...chain], key });
  }

  /**
   * Adds or replaces a trusted certificate.
   *
   * @throws An `X509Error` with `INVALID_ARGUMENT` if the alias is that of a private key, or is empty.
   */
  setCertificateEntry(alias: string, certificate: Certificate): this {
    if (!(certificate instanceof Certificate)) throw invalidArgument('a certificate entry needs a certificate');
    if (this.isKeyEntry(alias))
      throw invalidArgument(`the alias ${quote(alias)} is that of a key: delete the key first`);
    return this.#set({ type: 'certificate', alias, created: new Date(), certificate });
  }

  /** Removes an entry, and tells whether there was one. */
  deleteEntry(alias: string): boolean {
    return this.containsAlias(alias) && this.#entries.delete(alias.toLowerCase());
  }

  /**
   * Gives the store as a file. It refuses to lose an entry that it cannot write, such as a secret or damaged one.
   *
   * @throws A `PasswordError` if a key has a password of its own. An `X509Error`: for an entry that would be lost,
   * `UNSUPPORTED_FORMAT`, `UNSUPPORTED_ALGORITHM`, `MALFORMED` or `WEAK_KEY`; `INVALID_ARGUMENT` for a bad option or a
   * key that cannot leave its provider; or `LIMIT_EXCEEDED`.
   */
  store(options: StoreOptions): Uint8Array<ArrayBuffer> {
    checkOptions('store', options, STORE_RULES);
    const { password, format = this.#format, iterations } = options;
    checkPassword(password);
    checkLimit('the number of entries', this.size, X509_LIMITS.items);
    if (format !== 'JKS' && format !== 'PKCS#12')
      throw invalidArgument('the format of a key store is "PKCS#12" or "JKS"');
    const entries = this.#passwords.renewed((passwords) =>
      Array.from(this.#entries.values(), (entry) => openEntry(entry, (each) => this.#keyOf(each, passwords))),
    );
    const chained = entries.reduce((sum, entry) => sum + (entry.type === 'key' ? entry.chain.length : 0), 0);
    checkLimit('the number of certificates in chains', chained, X509_LIMITS.items);
    const file =
      format === 'JKS'
        ? writeJks(entries, password)
        : writing('the PKCS#12 file', () => writePkcs12(entries, password, iterations));
    checkStoreSize(file);
    return file;
  }

  #keyOf(entry: KeyEntry | OpenKeyEntry, passwords: Passwords): PrivateKey {
    if ('key' in entry) return entry.key;
    return wiping(entry.decrypt(passwords), (der) => decodePrivateKey('pkcs8', der, this.#keyOptions));
  }

  #skipped(): SkippedItem[] {
    return Array.from(this.#entries.values()).flatMap((entry, index) => {
      const place = { format: this.#format, alias: entry.alias, position: index + 1, count: this.size };
      if (entry.type === 'unread') return skippedAt({ type: entry.kind, ...place }, entry.error);
      if (entry.type !== 'key') return [];
      const isHead = entry.chain.length === 0;
      return (entry.chainFaults ?? []).map((error) => skippedAt({ type: 'certificate', isHead, ...place }, error));
    });
  }

  #get(alias: string): Entry | OpenEntry | undefined {
    if (typeof alias !== 'string') throw invalidArgument('an alias must be a string');
    return this.#entries.get(alias.toLowerCase());
  }

  #set(entry: OpenEntry): this {
    checkAlias(entry.alias);
    this.#entries.set(entry.alias.toLowerCase(), entry);
    return this;
  }
}

/** Makes an entry ready to be written, or refuses to lose any of it. */
function openEntry(entry: Entry | OpenEntry, keyOf: (entry: KeyEntry | OpenKeyEntry) => PrivateKey): OpenEntry {
  const loss = (cause: X509Error, remedy = 'delete it first'): X509Error =>
    new X509Error(cause.code, `the entry ${quote(entry.alias)} would be lost (${cause.message}): ${remedy}`, { cause });
  if (entry.type === 'certificate') return entry;
  if (entry.type === 'unread') throw loss(entry.error);
  if (entry.type === 'crl') throw loss(new X509Error('UNSUPPORTED_FORMAT', 'a CRL cannot be written to a store'));
  if (entry.chainFaults?.length) throw loss(entry.chainFaults[0], 'set it again with a sound chain, or delete it');
  const key = attemptItem(() => keyOf(entry));
  if (key instanceof X509Error) throw key instanceof PasswordError ? key : loss(key);
  return { ...entry, key };
}
