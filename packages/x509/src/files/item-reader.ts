import { berToDer, DerReader } from '@anycurve/der';
import { PrivateKey } from '@anycurve/spi';
import { Certificate } from '../certificates/certificate.ts';
import { Crl } from '../certificates/crl.ts';
import { CertificateRequest } from '../certificates/request.ts';
import { readEncryptedKey, type Sealed, unseal } from '../encryption/decrypt.ts';
import { Passwords } from '../encryption/passwords.ts';
import { pemScheme } from '../encryption/schemes.ts';
import { attempt, PasswordError, reading, X509Error } from '../errors.ts';
import { type Block, type FileContents, type JwkBlock, readBlocks, type UnreadBlock } from '../formats/blocks.ts';
import type { Structure } from '../formats/identify.ts';
import { attemptItem, isForeign, mislabelled, type Place, skippedAt, type SkippedItem } from '../formats/skipped.ts';
import { KeyBudget, type KeyStructure } from '../keys/budget.ts';
import { decodeCurve, decodeJwk, decodePkcs1PublicKey, decodePrivateKey, decodePublicKey } from '../keys/decode.ts';
import { type Entry, type KeyEntry, secretKeyError } from '../stores/entries.ts';
import { loadStore } from '../stores/load.ts';
import { type Item, type ItemContent, type ItemOrigin, type ItemType, TYPE_OF } from './items.ts';
import type { ReadOptions } from './read-options.ts';

/** What a file holds of the kinds that are wanted. */
export interface Reading {
  items: Item[];
  skipped: SkippedItem[];
}

type Position = Pick<Place, 'position' | 'count'>;

/** An item whose wrapping is off, or the reason why it is not. */
interface Found {
  place: Place;
  encrypted: boolean;
  decode: (() => ItemContent) | X509Error;
}

/**
 * Lends a function that reads the items of some kinds from a file. However often it is called, the password is asked
 * for once and no hash of it is run twice.
 */
export function withFile<Result>(
  contents: FileContents,
  options: ReadOptions,
  use: (read: (types: ReadOptions['types']) => Reading) => Result,
): Result {
  const blocks = readBlocks(contents);
  const hasStore = blocks.some(({ structure }) => structure === 'pkcs12' || structure === 'jks');
  const passwords = Passwords.forFile(options, hasStore);
  try {
    return use((types) => new ItemReader({ ...options, types }, passwords).read(blocks));
  } finally {
    passwords.forgetDerived();
  }
}

function typeOf(structure: Structure | undefined): SkippedItem['type'] {
  if (structure === undefined) return 'other';
  return structure === 'pkcs7' || structure === 'pkcs12' || structure === 'jks' ? 'bundle' : TYPE_OF[structure];
}

/** Turns the blocks of one file into items. It unwraps and weighs them all before it decodes any. */
class ItemReader {
  readonly #options: ReadOptions;
  readonly #passwords: Passwords;
  readonly #keys: KeyBudget;
  readonly #found: Found[] = [];
  /** The decrypted keys, which are wiped at the end. */
  readonly #secrets: Uint8Array[] = [];
  /** The last EC PARAMETERS, which are the curve of a key that follows them and names none. */
  #curve: Uint8Array | undefined;

  constructor(options: ReadOptions, passwords: Passwords) {
    this.#options = options;
    this.#passwords = passwords;
    this.#keys = new KeyBudget(options);
  }

  /** Reads what can be read, and lists the rest. If that is nothing, the first fault is the file's. */
  read(blocks: readonly (Block | JwkBlock | UnreadBlock)[]): Reading {
    try {
      blocks.forEach((block, index) => this.#find(block, { position: index + 1, count: blocks.length }));
      const { items, skipped } = this.#decodeAll();
      const fault = skipped.find((item) => !isForeign(item) || item.format === 'JWK');
      if (fault && items.length === 0) throw fault.error;
      return { items, skipped };
    } finally {
      for (const secret of this.#secrets) secret.fill(0);
    }
  }

  /** `place.isHead` says that an item may begin a chain. It does if no certificate comes before it. */
  #decodeAll(): Reading {
    const reading: Reading = { items: [], skipped: [] };
    let hasMetCertificate = false;
    for (const { place, encrypted, decode } of this.#found) {
      const content = decode instanceof X509Error ? decode : attemptItem(decode);
      if (content instanceof X509Error) {
        const isHead: boolean = this.#mayBeCertificate(place) && place.isHead === true && !hasMetCertificate;
        hasMetCertificate ||= isHead;
        reading.skipped.push(skippedAt({ ...place, isHead }, content));
      } else {
        const origin: ItemOrigin = { format: place.format, encrypted, ...('alias' in place && { alias: place.alias }) };
        hasMetCertificate ||= content.type === 'certificate';
        reading.items.push({ ...content, ...origin });
      }
    }
    return reading;
  }

  #mayBeCertificate({ type }: Place): boolean {
    return type === 'certificate' || (type === 'bundle' && this.#wants('certificate'));
  }

  #wants(type: SkippedItem['type']): boolean {
    if (type === 'bundle' || isForeign({ type })) return true;
    return this.#options.types?.includes(type as ItemType) ?? true;
  }

  #add(place: Place, decode: Found['decode'], encrypted = false): void {
    if (this.#wants(place.type)) this.#found.push({ place, decode, encrypted });
  }

  #find(block: Block | JwkBlock | UnreadBlock, position: Position): void {
    if (block.structure === 'jwk') this.#findJwk(block, position);
    else if (block.structure === 'unread') this.#findUnread(block, position);
    else if (block.structure === 'pkcs12' || block.structure === 'jks') this.#findInStore(block.structure, block.der);
    else this.#findBlock(block.structure, block, position);
  }

  #findUnread({ announced, format, label, error }: UnreadBlock, position: Position): void {
    this.#add({ type: typeOf(announced), format, label, isHead: true, ...position }, error);
  }

  #findBlock(structure: keyof typeof TYPE_OF, { format, der, dekInfo, announced }: Block, position: Position): void {
    const type = TYPE_OF[structure];
    if (structure === 'ecParameters') this.#curve = der;
    const place = { type: announced ?? type, format, isHead: format !== 'master list', ...position };
    if (!this.#wants(type)) return announced && this.#add(place, mislabelled(announced));
    const decode = attemptItem(() =>
      this.#decoder(structure, dekInfo ? this.#unseal({ scheme: pemScheme(dekInfo), ciphertext: der }) : der),
    );
    // Outside a store nothing has vouched for the password, so it is not the item that is odd.
    if (decode instanceof PasswordError) throw decode;
    const encrypted = structure === 'encryptedPkcs8' || dekInfo !== undefined;
    this.#add(this.#wants(place.type) ? place : { ...place, type }, decode, encrypted);
  }

  #decoder(structure: keyof typeof TYPE_OF, der: Uint8Array): () => ItemContent {
    const options = { allowWeak: this.#options.allowWeak };
    switch (structure) {
      case 'certificate':
        return () => ({ type: 'certificate', certificate: Certificate.fromDer(der, options) });
      case 'request':
        return () => ({ type: 'request', request: CertificateRequest.fromDer(der, options) });
      case 'crl':
        return () => ({ type: 'crl', crl: Crl.fromDer(der) });
      case 'spki':
        return this.#admit(structure, der, () => ({ type: 'publicKey', key: decodePublicKey(der, options) }));
      case 'pkcs1Public':
        return this.#admit(structure, der, () => ({ type: 'publicKey', key: decodePkcs1PublicKey(der) }));
      case 'ecParameters':
        return this.#admit(structure, der, () => ({ type: 'parameters', parameters: decodeCurve(der, options) }));
      case 'encryptedPkcs8': {
        const sealed = reading('the encrypted key', () => DerReader.parse(berToDer(der), readEncryptedKey));
        return this.#decoder('pkcs8', this.#unseal(sealed));
      }
      default: {
        const curve = structure === 'sec1' ? this.#takeCurve() : undefined;
        return this.#admit(structure, der, () => {
          const params = curve && decodeCurve(curve, options);
          return { type: 'privateKey', key: decodePrivateKey(structure, der, { ...options, params }) };
        });
      }
    }
  }

  #admit(structure: KeyStructure, der: Uint8Array, decode: () => ItemContent): () => ItemContent {
    this.#keys.admit(structure, der);
    return () => this.#keys.decode(decode);
  }

  /** A curve that is wanted as an item has been paid for. */
  #takeCurve(): Uint8Array | undefined {
    const curve = this.#curve;
    this.#curve = undefined;
    if (curve && !this.#wants('parameters')) this.#keys.admit('ecParameters', curve);
    return curve;
  }

  #unseal(sealed: Sealed): Uint8Array {
    return this.#wipedLater(unseal('the private key', sealed, this.#passwords));
  }

  #wipedLater(secret: Uint8Array): Uint8Array {
    this.#secrets.push(secret);
    return secret;
  }

  #findJwk({ jwk }: JwkBlock, position: Position): void {
    const place = { format: 'JWK', alias: typeof jwk.kid === 'string' ? jwk.kid : undefined, ...position } as const;
    if (jwk.kty === 'oct') return this.#add({ type: 'secretKey', ...place }, secretKeyError());
    const type = jwk.d === undefined ? 'publicKey' : 'privateKey';
    if (!this.#wants(type)) return;
    this.#keys.admitJwk(jwk);
    this.#add({ type, ...place }, () => {
      // Only an RSA key takes longer to refuse than to accept.
      const key = jwk.kty === 'RSA' ? this.#keys.decode(() => decodeJwk(jwk)) : decodeJwk(jwk);
      return key instanceof PrivateKey ? { type: 'privateKey', key } : { type: 'publicKey', key };
    });
  }

  #findInStore(structure: 'pkcs12' | 'jks', der: Uint8Array): void {
    const needsNone = structure === 'jks' && !this.#wants('privateKey');
    const passwords = needsNone ? this.#passwords.withPassword(this.#passwords.known) : this.#passwords;
    const { format, entries, isVerified } = loadStore(structure, der, passwords, this.#options);
    const keysFirst = [...entries.entries()].sort(
      ([, a], [, b]) => Number(b.type === 'key') - Number(a.type === 'key'),
    );
    for (const [index, entry] of keysFirst) {
      const place = { format, alias: entry.alias || undefined, position: index + 1, count: entries.length };
      this.#findInEntry(entry, place, isVerified);
    }
  }

  #findInEntry(entry: Entry, place: Omit<Place, 'type'>, isVerified: boolean): void {
    const add = (content: ItemContent): void => this.#add({ type: content.type, ...place }, () => content);
    if (entry.type === 'certificate') return add({ type: 'certificate', certificate: entry.certificate });
    if (entry.type === 'crl') return add({ type: 'crl', crl: entry.crl });
    if (entry.type === 'unread') {
      return this.#add({ type: entry.kind, isHead: entry.kind === 'bundle', ...place }, entry.error);
    }
    if (this.#wants('privateKey')) {
      const decode = attemptItem(() => this.#decoder('pkcs8', this.#wipedLater(this.#decryptKey(entry))));
      if (decode instanceof PasswordError && (!isVerified || decode.code === 'PASSWORD_REQUIRED')) throw decode;
      this.#add({ type: 'privateKey', ...place }, decode, entry.encrypted);
    }
    for (const certificate of entry.chain) add({ type: 'certificate', certificate });
    for (const error of entry.chainFaults ?? []) this.#add({ type: 'certificate', isHead: true, ...place }, error);
  }

  #decryptKey(entry: KeyEntry): Uint8Array {
    const plain = attempt(() => entry.decrypt(this.#passwords));
    if (!(plain instanceof Error)) return plain;
    const { keyPassword } = this.#options;
    if (!(plain instanceof PasswordError) || keyPassword === undefined) throw plain;
    const own = typeof keyPassword === 'function' ? keyPassword(entry.alias) : keyPassword;
    if (own === undefined) throw plain;
    const passwords = this.#passwords.withPassword(own);
    try {
      return entry.decrypt(passwords);
    } finally {
      passwords.forgetDerived();
    }
  }
}
