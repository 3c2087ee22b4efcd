import { berToDer, DerReader } from '@anycurve/der';
import { type ECParameterSpec, PrivateKey } from '@anycurve/spi';
import { withSecret } from '../bytes.ts';
import { Certificate } from '../certificate.ts';
import { Crl } from '../crl.ts';
import { readEncryptedKey, unseal } from '../encryption/decrypt.ts';
import { Passwords } from '../encryption/passwords.ts';
import { pemScheme } from '../encryption/schemes.ts';
import { attempt, PasswordError, reading, X509Error } from '../errors.ts';
import { KeyCount } from '../key-count.ts';
import { decodeCurve, decodeJwk, decodePkcs1PublicKey, decodePrivateKey, decodePublicKey } from '../keys.ts';
import { CertificateRequest } from '../request.ts';
import { type KeyEntry, secretKeyError } from '../stores/entries.ts';
import { loadStore } from '../stores/load.ts';
import { type Block, type FileContents, type JwkBlock, readBlocks, type UnreadBlock } from './blocks.ts';
import type { Structure } from './identify.ts';
import type { Item, ItemContent, ItemType } from './items.ts';
import type { ReadOptions } from './read-items.ts';
import { attemptItem, isForeign, mislabelled, type Place, skippedAt, type SkippedItem } from './skipped.ts';

/** The kind of item that each structure gives. */
export const TYPE_OF = {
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

/** What a file holds of the kinds that are wanted. */
export interface Reading {
  items: Item[];
  skipped: SkippedItem[];
}

type Position = Pick<Place, 'position' | 'count'>;

/** Reads what can be read of a file, and lists the rest. If that is nothing, the first fault is the file's. */
export function readFile(contents: FileContents, options: ReadOptions): Reading {
  const blocks = readBlocks(contents);
  const hasStore = blocks.some(({ structure }) => structure === 'pkcs12' || structure === 'jks');
  const reader = new ItemReader(options, Passwords.forFile(options, hasStore));
  blocks.forEach((block, index) => reader.read(block, { position: index + 1, count: blocks.length }));
  const { items, skipped } = reader;
  const fault = skipped.find((item) => !isForeign(item) || item.format === 'JWK');
  if (fault && items.length === 0) throw fault.error;
  return { items, skipped };
}

function typeOf(structure: Structure | undefined): SkippedItem['type'] {
  if (structure === undefined) return 'other';
  return structure === 'pkcs7' || structure === 'pkcs12' || structure === 'jks' ? 'bundle' : TYPE_OF[structure];
}

/** Turns the blocks of one file into items. */
class ItemReader implements Reading {
  readonly items: Item[] = [];
  readonly skipped: SkippedItem[] = [];
  readonly #options: ReadOptions;
  readonly #passwords: Passwords;
  readonly #keys = new KeyCount();
  /** The last EC PARAMETERS, which are the curve of a key that follows them and names none. */
  #curve: Uint8Array | undefined;
  #hasMetCertificate = false;

  constructor(options: ReadOptions, passwords: Passwords) {
    this.#options = options;
    this.#passwords = passwords;
  }

  read(block: Block | JwkBlock | UnreadBlock, position: Position): void {
    try {
      if (block.structure === 'jwk') this.#readJwk(block, position);
      else if (block.structure === 'unread') this.#skipBlock(block, position);
      else if (block.structure === 'pkcs12' || block.structure === 'jks') this.#readStore(block.structure, block.der);
      else this.#readBlock(block.structure, block, position);
    } finally {
      this.#passwords.forgetDerived();
    }
  }

  #wants(type: SkippedItem['type']): boolean {
    if (type === 'bundle' || isForeign({ type })) return true;
    return this.#options.types?.includes(type as ItemType) ?? true;
  }

  #add(item: Item): void {
    this.#hasMetCertificate ||= item.type === 'certificate';
    this.items.push(item);
  }

  /** `place.isHead` says that the item may begin a chain. It does if no certificate comes before it. */
  #skip(place: Place, error: X509Error): void {
    if (!this.#wants(place.type)) return;
    const mayBeCertificate = place.type === 'certificate' || (place.type === 'bundle' && this.#wants('certificate'));
    const isHead = mayBeCertificate && place.isHead && !this.#hasMetCertificate;
    if (isHead) this.#hasMetCertificate = true;
    this.skipped.push(skippedAt({ ...place, isHead }, error));
  }

  #skipBlock({ announced, format, label, error }: UnreadBlock, position: Position): void {
    this.#skip({ type: typeOf(announced), format, label, isHead: true, ...position }, error);
  }

  #readBlock(structure: keyof typeof TYPE_OF, { format, der, dekInfo, announced }: Block, position: Position): void {
    const type = TYPE_OF[structure];
    if (structure === 'ecParameters') this.#curve = der;
    const place = { type: announced ?? type, format, isHead: format !== 'master list', ...position };
    if (!this.#wants(type)) return announced && this.#skip(place, mislabelled(announced));
    const content = attemptItem(() => {
      if (!dekInfo) return this.#decode(structure, der);
      const plain = unseal('the private key', { scheme: pemScheme(dekInfo), ciphertext: der }, this.#passwords);
      return withSecret(plain, () => this.#decode(structure, plain));
    });
    // Outside a store nothing has vouched for the password, so it is not the item that is odd.
    if (content instanceof PasswordError) throw content;
    if (content instanceof X509Error)
      this.#skip(announced && this.#wants(announced) ? place : { ...place, type }, content);
    else this.#add({ ...content, format, encrypted: structure === 'encryptedPkcs8' || dekInfo !== undefined });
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
        return { type: 'publicKey', key: this.#keys.decode(() => decodePublicKey(der, options)) };
      case 'pkcs1Public':
        return { type: 'publicKey', key: this.#keys.decode(() => decodePkcs1PublicKey(der)) };
      case 'ecParameters':
        return { type: 'parameters', parameters: this.#keys.decode(() => decodeCurve(der, options)) };
      case 'encryptedPkcs8':
        return withSecret(this.#decrypt(der), (plain) => this.#decode('pkcs8', plain));
      default: {
        const params = this.#params(structure);
        return {
          type: 'privateKey',
          key: this.#keys.decode(() => decodePrivateKey(structure, der, { ...options, params })),
        };
      }
    }
  }

  #params(structure: string): ECParameterSpec | undefined {
    const curve = structure === 'sec1' ? this.#curve : undefined;
    if (curve) this.#curve = undefined;
    return curve && this.#keys.decode(() => decodeCurve(curve, this.#options));
  }

  #decrypt(der: Uint8Array): Uint8Array {
    const sealed = reading('the encrypted key', () => DerReader.parse(berToDer(der), readEncryptedKey));
    return unseal('the private key', sealed, this.#passwords);
  }

  #readJwk({ jwk }: JwkBlock, position: Position): void {
    const origin = { format: 'JWK', alias: typeof jwk.kid === 'string' ? jwk.kid : undefined } as const;
    if (jwk.kty === 'oct') return this.#skip({ type: 'secretKey', ...origin, ...position }, secretKeyError());
    const type = jwk.d === undefined ? 'publicKey' : 'privateKey';
    if (!this.#wants(type)) return;
    const key = attemptItem(() => this.#keys.decode(() => decodeJwk(jwk)));
    if (key instanceof X509Error) this.#skip({ type, ...origin, ...position }, key);
    else if (key instanceof PrivateKey) this.#add({ type: 'privateKey', key, ...origin, encrypted: false });
    else this.#add({ type: 'publicKey', key, ...origin, encrypted: false });
  }

  #readStore(structure: 'pkcs12' | 'jks', der: Uint8Array): void {
    const needsNone = structure === 'jks' && !this.#wants('privateKey');
    const passwords = needsNone ? this.#passwords.withPassword(this.#passwords.known) : this.#passwords;
    const { format, entries, isVerified } = loadStore(structure, der, passwords, this.#options);
    const keysFirst = [...entries.entries()].sort(
      ([, a], [, b]) => Number(b.type === 'key') - Number(a.type === 'key'),
    );
    for (const [index, entry] of keysFirst) {
      const origin = { format, alias: entry.alias || undefined };
      const place = { ...origin, position: index + 1, count: entries.length };
      const add = (content: ItemContent, encrypted = false): void => {
        if (this.#wants(content.type)) this.#add({ ...content, ...origin, encrypted });
      };
      if (entry.type === 'certificate') add({ type: 'certificate', certificate: entry.certificate });
      if (entry.type === 'crl') add({ type: 'crl', crl: entry.crl });
      if (entry.type === 'unread') this.#skip({ type: entry.kind, ...place }, entry.error);
      if (entry.type !== 'key') continue;
      const key = this.#wants('privateKey') ? attemptItem(() => this.#openKey(entry)) : undefined;
      if (key instanceof PasswordError && (!isVerified || key.code === 'PASSWORD_REQUIRED')) throw key;
      if (key instanceof X509Error) this.#skip({ type: 'privateKey', ...place }, key);
      else if (key) add({ type: 'privateKey', key }, entry.encrypted);
      for (const certificate of entry.chain) add({ type: 'certificate', certificate });
      for (const error of entry.chainFaults ?? []) this.#skip({ type: 'certificate', isHead: true, ...place }, error);
    }
  }

  #openKey(entry: KeyEntry): PrivateKey {
    const open = (passwords: Passwords): PrivateKey => this.#keys.decode(() => entry.open(passwords));
    const key = attempt(() => open(this.#passwords));
    if (!(key instanceof Error)) return key;
    const { keyPassword } = this.#options;
    if (!(key instanceof PasswordError) || keyPassword === undefined) throw key;
    const own = typeof keyPassword === 'function' ? keyPassword(entry.alias) : keyPassword;
    if (own === undefined) throw key;
    return open(this.#passwords.withPassword(own));
  }
}
