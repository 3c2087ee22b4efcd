import { berToDer, DerReader } from '@anycurve/der';
import { type ECParameterSpec, PrivateKey } from '@anycurve/spi';
import { withSecret } from '../bytes.ts';
import { Certificate } from '../certificate.ts';
import { Crl } from '../crl.ts';
import { readEncryptedKey, unseal } from '../encryption/decrypt.ts';
import { PASSWORD_RULES, type PasswordOptions, Passwords } from '../encryption/passwords.ts';
import { pemScheme } from '../encryption/schemes.ts';
import { attempt, PasswordError, reading } from '../errors.ts';
import {
  decodeCurve,
  decodeJwk,
  decodePkcs1PublicKey,
  decodePrivateKey,
  decodePublicKey,
  KeyCount,
  type KeyOptions,
} from '../keys.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { CertificateRequest } from '../request.ts';
import type { Entry, KeyEntry } from '../stores/entries.ts';
import { loadStore } from '../stores/load.ts';
import { type Block, type FileContents, type JwkBlock, readBlocks } from './blocks.ts';
import type { Item, ItemContent, ItemType } from './items.ts';
import { mapNumbered } from './parse-blocks.ts';

/** How to read a file. */
export interface ReadOptions extends PasswordOptions, KeyOptions {
  /** The password of a key in a store, where the store's own does not open it. A function is given the alias. */
  keyPassword?: string | ((alias: string) => string | undefined);
  /** The kinds of item that are wanted. Others are not decoded, so no password is asked for an unwanted key. */
  types?: readonly ItemType[];
}

/** How to read a file when the password takes time to get. */
export interface AsyncReadOptions extends Omit<ReadOptions, 'password'> {
  /** The password, or a function that gives it. The function is called at most once, and only if it is needed. */
  password?: string | (() => Promise<string | undefined> | string | undefined);
}

const TYPE_OF = {
  certificate: 'certificate',
  request: 'request',
  crl: 'crl',
  pkcs8: 'privateKey',
  encryptedPkcs8: 'privateKey',
  sec1: 'privateKey',
  pkcs1Private: 'privateKey',
  pkcs1Public: 'publicKey',
  spki: 'publicKey',
  ecParameters: 'parameters',
} as const;

const RULES: Rules<ReadOptions> = {
  ...PASSWORD_RULES,
  allowWeak: is.boolean,
  keyPassword: PASSWORD_RULES.password,
  types: [
    'an array of kinds of item',
    (value) => Array.isArray(value) && value.every((type) => Object.values(TYPE_OF).includes(type)),
  ],
};

/**
 * Reads everything in a file, in order. The format is recognised by content: PEM however it was saved or pasted,
 * DER, bare base64, JWK, PKCS#7, an ICAO master list, PKCS#12 or JKS. Of a store, the keys come first.
 */
export function readItems(contents: FileContents, options: ReadOptions = {}): Item[] {
  checkOptions('reading a file', options, RULES);
  const reader = new ItemReader(options);
  return mapNumbered(readBlocks(contents), (block) => reader.read(block)).flat();
}

/** Does what `readItems` does, with a password function that may be asynchronous, such as a prompt. */
export async function readItemsAsync(contents: FileContents, options: AsyncReadOptions = {}): Promise<Item[]> {
  checkOptions('reading a file', options, RULES);
  const { password } = options;
  if (typeof password !== 'function') return readItems(contents, { ...options, password });
  const needed = new PasswordError('PASSWORD_REQUIRED', 'the file needs a password');
  const interrupt = (): never => {
    throw needed;
  };
  const items = attempt(() => readItems(contents, { ...options, password: interrupt }));
  if (items === needed) return readItems(contents, { ...options, password: await password() });
  if (items instanceof Error) throw items;
  return items;
}

/** Turns the blocks of one file into items. */
class ItemReader {
  readonly #options: ReadOptions;
  readonly #passwords: Passwords;
  readonly #keys = new KeyCount();
  /** The last EC PARAMETERS, which are the curve of a key that follows them and names none. */
  #curve: Uint8Array | undefined;

  constructor(options: ReadOptions) {
    this.#options = options;
    this.#passwords = new Passwords(options);
  }

  read(block: Block | JwkBlock): Item[] {
    if (block.structure === 'jwk') return this.#readJwk(block);
    const { structure, format, der, dekInfo } = block;
    if (structure === 'pkcs12' || structure === 'jks') return this.#readStore(structure, der);
    if (structure === 'ecParameters') this.#curve = der;
    if (!this.#wants(TYPE_OF[structure])) return [];
    const encrypted = structure === 'encryptedPkcs8' || dekInfo !== undefined;
    if (!dekInfo) return [{ ...this.#decode(structure, der), format, encrypted }];
    const plain = unseal('the private key', { scheme: pemScheme(dekInfo), ciphertext: der }, this.#passwords);
    return [{ ...withSecret(plain, () => this.#decode(structure, plain)), format, encrypted }];
  }

  #wants(type: ItemType): boolean {
    return this.#options.types?.includes(type) ?? true;
  }

  #decode(structure: keyof typeof TYPE_OF, der: Uint8Array): ItemContent {
    const options = { allowWeak: this.#options.allowWeak };
    switch (structure) {
      case 'certificate':
        return { type: 'certificate', certificate: Certificate.fromDer(der, options) };
      case 'request':
        return { type: 'request', request: CertificateRequest.fromDer(der, options) };
      case 'crl':
        return { type: 'crl', crl: Crl.fromDer(der) };
      case 'spki':
        return { type: 'publicKey', key: this.#keys.add(decodePublicKey(der, options)) };
      case 'pkcs1Public':
        return { type: 'publicKey', key: this.#keys.add(decodePkcs1PublicKey(der)) };
      case 'ecParameters':
        return { type: 'parameters', parameters: this.#keys.add(decodeCurve(der, options)) };
      case 'encryptedPkcs8':
        return withSecret(this.#decrypt(der), (plain) => this.#decode('pkcs8', plain));
      default:
        return {
          type: 'privateKey',
          key: this.#keys.add(decodePrivateKey(structure, der, { ...options, params: this.#params(structure) })),
        };
    }
  }

  #params(structure: string): ECParameterSpec | undefined {
    const curve = structure === 'sec1' ? this.#curve : undefined;
    if (curve) this.#curve = undefined;
    return curve && this.#keys.add(decodeCurve(curve, this.#options));
  }

  #decrypt(der: Uint8Array): Uint8Array {
    const sealed = reading('the encrypted key', () => DerReader.parse(berToDer(der), readEncryptedKey));
    return unseal('the private key', sealed, this.#passwords);
  }

  #readJwk({ jwk }: JwkBlock): Item[] {
    if (!this.#wants(jwk.d === undefined ? 'publicKey' : 'privateKey')) return [];
    const key = this.#keys.add(decodeJwk(jwk));
    const origin = {
      format: 'JWK',
      encrypted: false,
      alias: typeof jwk.kid === 'string' ? jwk.kid : undefined,
    } as const;
    return [key instanceof PrivateKey ? { type: 'privateKey', key, ...origin } : { type: 'publicKey', key, ...origin }];
  }

  #readStore(structure: 'pkcs12' | 'jks', der: Uint8Array): Item[] {
    const needsNone = structure === 'jks' && !this.#wants('privateKey');
    const passwords = needsNone ? this.#passwords.withPassword(this.#passwords.known) : this.#passwords;
    const { format, entries } = loadStore(structure, der, passwords, this.#options, this.#keys);
    const keysFirst = entries.toSorted((a, b) => Number(b.type === 'key') - Number(a.type === 'key'));
    return keysFirst.flatMap((entry) =>
      this.#contentsOf(entry)
        .filter(({ type }) => this.#wants(type))
        .map((content) => {
          const encrypted = content.type === 'privateKey' && entry.type === 'key' && entry.encrypted;
          return { ...content, format, encrypted, alias: entry.alias || undefined };
        }),
    );
  }

  #contentsOf(entry: Entry): ItemContent[] {
    if (entry.type === 'other') return entry.crl ? [{ type: 'crl', crl: entry.crl }] : [];
    if (entry.type === 'certificate') return [{ type: 'certificate', certificate: entry.certificate }];
    const chain = entry.chain.map((certificate): ItemContent => ({ type: 'certificate', certificate }));
    return this.#wants('privateKey')
      ? [{ type: 'privateKey', key: this.#keys.add(this.#openKey(entry)) }, ...chain]
      : chain;
  }

  #openKey(entry: KeyEntry): PrivateKey {
    const key = attempt(() => entry.open(this.#passwords));
    if (!(key instanceof Error)) return key;
    const { keyPassword } = this.#options;
    if (!(key instanceof PasswordError) || keyPassword === undefined) throw key;
    const own = typeof keyPassword === 'function' ? keyPassword(entry.alias) : keyPassword;
    if (own === undefined) throw key;
    return entry.open(this.#passwords.withPassword(own));
  }
}
