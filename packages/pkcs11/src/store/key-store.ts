import { isBytes } from '@anycurve/internal/arguments';
import { IllegalArgumentError, InvalidKeyError, PrivateKey } from '@anycurve/spi';
import { Certificate } from '@anycurve/x509';
import type { Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { Pkcs11Error } from '../errors.ts';
import { checkLabel } from '../keys/token-key-spec.ts';
import { type Home, objectOf } from '../keys/token-object.ts';
import { requireOptions } from '../options.ts';
import { listEntries } from './aliases.ts';
import { destroyEntry, replaceChain } from './changes.ts';
import { type Entry, readEntry } from './entries.ts';
import { readCertificate, type Stored } from './objects.ts';
import { certificateTemplate, createAll, issuerTemplates, keyTemplates, type Naming, underNewName } from './storing.ts';

/**
 * A token's private keys and certificates under aliases, with the methods of x509's `KeyStore`. Every call asks the
 * token and waits for it, and every change is made on it at once.
 *
 * An alias is a label, in its exact case. Where entries share a label or have none, it is `LABEL/ID`, with the id in hex.
 *
 * Every member throws a {@link Pkcs11Error} if the token fails, is lost or has been closed, and an
 * `IllegalArgumentError` for an argument of the wrong type.
 */
export interface TokenKeyStore {
  /** The number of entries. */
  readonly size: number;
  /** Lists the aliases. They are the token's text, and may hold any character. */
  aliases(): string[];
  /** Tells whether there is an entry under an alias. */
  containsAlias(alias: string): boolean;
  /** Tells whether an alias is that of a private key. */
  isKeyEntry(alias: string): boolean;
  /** Tells whether an alias is that of a certificate without a key. Being on a token does not make it trusted. */
  isCertificateEntry(alias: string): boolean;
  /**
   * Gives a private key. Destroying it leaves the key on the token.
   *
   * @throws A `Pkcs11Error` `NOT_SUPPORTED` for a key of an unknown kind, or one on a weak curve without `allowWeak`.
   */
  getKey(alias: string): PrivateKey | undefined;
  /**
   * Gives a key's certificate, and then as many of its issuers as the token has.
   *
   * @throws What {@link getKey} throws.
   */
  getCertificateChain(alias: string): readonly Certificate[] | undefined;
  /**
   * Gives a certificate without a key, or a key's own.
   *
   * @throws What {@link getKey} throws, or an `X509Error` for a certificate without a key that cannot be read.
   */
  getCertificate(alias: string): Certificate | undefined;
  /**
   * Stores a key from memory under a new alias, so that it cannot be read again. Given the key that the alias already
   * stands for, it replaces that key's certificate. The chain begins with the key's own certificate, and may be empty.
   * With `decrypt`, a new RSA key may decrypt as well as sign.
   *
   * @throws A `Pkcs11Error`: `KEY_MISMATCH` if the certificate is for another key, or `OBJECT_EXISTS` if the alias
   *   stands for something else.
   * @throws An `InvalidKeyError` for a key that cannot leave its provider, or that PKCS#11 has no form for.
   */
  setKeyEntry(alias: string, key: PrivateKey, chain: readonly Certificate[], options?: { decrypt?: boolean }): this;
  /**
   * Stores a certificate under a new alias.
   *
   * @throws A `Pkcs11Error` `OBJECT_EXISTS` if the alias is taken.
   */
  setCertificateEntry(alias: string, certificate: Certificate): this;
  /**
   * Destroys a certificate, or a private key with its public key and certificate, for good. Tells if there was one.
   *
   * @throws A `Pkcs11Error` `NOT_SUPPORTED` or `TOKEN_FAILED` if the token will not let it go.
   */
  deleteEntry(alias: string): boolean;
}

/** Makes the view of an open token. */
export function keyStoreOf(home: Home): TokenKeyStore {
  return new View(home);
}

class View implements TokenKeyStore {
  readonly #home: Home;

  constructor(home: Home) {
    this.#home = home;
  }

  get size(): number {
    return this.aliases().length;
  }

  aliases(): string[] {
    return [...this.#home.token.run(listEntries).keys()].sort();
  }

  containsAlias(alias: string): boolean {
    return this.#find(alias) !== undefined;
  }

  isKeyEntry(alias: string): boolean {
    return this.#find(alias)?.type === 'private';
  }

  isCertificateEntry(alias: string): boolean {
    return this.#find(alias)?.type === 'cert';
  }

  getKey(alias: string): PrivateKey | undefined {
    return this.#entryOf(this.#find(alias))?.privateKey;
  }

  getCertificateChain(alias: string): readonly Certificate[] | undefined {
    return this.#entryOf(this.#find(alias))?.chain;
  }

  getCertificate(alias: string): Certificate | undefined {
    const object = this.#find(alias);
    if (object?.type !== 'cert') return this.#entryOf(object)?.chain[0];
    const { token } = this.#home;
    return token.run((session) => readCertificate(token, session, object));
  }

  setKeyEntry(alias: string, key: PrivateKey, chain: readonly Certificate[], options?: { decrypt?: boolean }): this {
    requireOptions(options ?? {});
    if (!(key instanceof PrivateKey)) throw new IllegalArgumentError('a key entry needs a private key');
    if (!Array.isArray(chain) || !chain.every((each) => each instanceof Certificate)) {
      throw new IllegalArgumentError('a chain must be an array of certificates');
    }
    if (chain.length > 0 && key.getPublicKey()?.equals(chain[0].publicKey) === false) {
      throw new Pkcs11Error('KEY_MISMATCH', `the key does not belong to the certificate "${chain[0].subject}"`);
    }
    const { token } = this.#home;
    const stored = this.#find(alias);
    const isSameKey = stored !== undefined && objectOf(key, token)?.handle === stored.handle;
    if (isSameKey) token.run((session) => replaceChain(this.#home, session, stored, chain));
    else this.#add(alias, (session, naming) => this.#import(session, naming, key, chain, options?.decrypt === true));
    return this;
  }

  setCertificateEntry(alias: string, certificate: Certificate): this {
    if (!(certificate instanceof Certificate))
      throw new IllegalArgumentError('a certificate entry needs a certificate');
    this.#add(alias, (session, naming) => session.create(certificateTemplate(certificate, naming)));
    return this;
  }

  deleteEntry(alias: string): boolean {
    const object = this.#find(alias);
    if (object) this.#home.token.run((session) => destroyEntry(this.#home, session, object));
    return object !== undefined;
  }

  #find(alias: string): Stored | undefined {
    if (typeof alias !== 'string') throw new IllegalArgumentError('an alias must be a string');
    return this.#home.token.run(listEntries).get(alias.normalize());
  }

  #entryOf(object: Stored | undefined): Entry | undefined {
    return object?.type === 'private'
      ? this.#home.token.run((session) => readEntry(this.#home, session, object))
      : undefined;
  }

  #add(label: string, store: (session: Session, naming: Naming) => Steps<unknown>): void {
    checkLabel(label);
    const { token } = this.#home;
    token.run((session) => underNewName({ token, session }, { label }, (naming) => store(session, naming)));
  }

  *#import(session: Session, naming: Naming, key: PrivateKey, chain: readonly Certificate[], decrypt: boolean): Steps {
    const { token } = this.#home;
    const publicKey = key.getPublicKey();
    if (key.getFormat() === null || !publicKey) {
      throw new InvalidKeyError(`this ${key} cannot be copied: to store a new key, generate it with a label`);
    }
    const certificates = [
      ...chain.slice(0, 1).map((leaf) => certificateTemplate(leaf, naming)),
      ...(yield* issuerTemplates(session, chain.slice(1))),
    ];
    const [secret, open] = keyTemplates(token, key, publicKey, naming, decrypt);
    try {
      yield* createAll(session, [secret, open, ...certificates]);
    } finally {
      for (const value of Object.values(secret)) if (isBytes(value)) value.fill(0);
    }
  }
}
