import { der } from '@anycurve/der';
import { SecureRandom } from '@anycurve/spi';
import { type Seal, sealKey, withSeal } from '../encryption/encrypt.ts';
import { passwordRequired, type Passwords, wrongPassword } from '../encryption/passwords.ts';
import type { Scheme } from '../encryption/schemes.ts';
import { X509Error } from '../errors.ts';
import type { KeyLimitOptions } from '../keys/budget.ts';
import type { KeyOptions } from '../keys/decode.ts';
import { X509_LIMITS } from '../limits.ts';
import { withDistinctAliases } from '../stores/aliases.ts';
import type { OpenEntry } from '../stores/entries.ts';
import { type BagEntry, entriesOfBags, holdsCertificate, holdsKey } from '../stores/pkcs12-entries.ts';
import { PKCS12_OIDS } from '../stores/pkcs12-format.ts';
import { readMac } from '../stores/pkcs12-mac.ts';
import { type Bag, type Pkcs12Contents, readPkcs12Bags, WHAT } from '../stores/pkcs12-read.ts';
import * as write from '../stores/pkcs12-write.ts';
import { type EditedStore, type Editor, reencrypted } from './editor.ts';
import { Ownership } from './pkcs12-ownership.ts';
import { type Changes, flatten, type Part, readParts, renamed, rewrite, type WholeBag } from './pkcs12-parts.ts';
import { areAllLocked, inheritedSeal, renewedMac, resealed, schemeOf, sealedKeyOf } from './pkcs12-protection.ts';

/** The bags of a new entry. */
interface Additions {
  keys: Uint8Array[];
  certificates: Uint8Array[];
}

const NO_ADDITIONS: Additions = { keys: [], certificates: [] };

/** Edits PKCS#12 bag by bag. A part in which nothing changes is not even encrypted again. */
export class Pkcs12Editor implements Editor<BagEntry> {
  readonly entries: BagEntry[];
  readonly isVerified: boolean;
  readonly #file: Pkcs12Contents;
  readonly #parts: Part[];
  readonly #bags: WholeBag[];
  readonly #owners: Ownership;
  readonly #passwords: Passwords;

  constructor(file: Uint8Array, passwords: Passwords, options: KeyOptions & KeyLimitOptions) {
    this.#file = readPkcs12Bags(file, passwords);
    this.#parts = readParts(this.#file.content, passwords);
    this.#bags = this.#parts.flatMap(({ bags }) => flatten(bags));
    this.entries = withDistinctAliases(entriesOfBags({ ...this.#file, bags: this.#bags }, passwords, options).entries);
    this.isVerified = this.#file.isVerified;
    this.#owners = new Ownership(this.entries, this.#bags);
    this.#passwords = passwords;
  }

  splice(removed: BagEntry | undefined, added: OpenEntry | undefined): EditedStore {
    const changes: Changes = removed ? this.#owners.removalOf(removed) : new Map();
    return this.#edit(changes, (seal) => (added ? this.#bagsOf(added, changes, seal) : NO_ADDITIONS));
  }

  rename(entry: BagEntry, alias: string): EditedStore {
    return this.#edit(new Map(this.#owners.namedAfter(entry).map((bag) => [bag, renamed(bag, alias)])));
  }

  changePassword(password: string): EditedStore {
    this.#checkOpen();
    this.#checkPassword();
    const iterations = this.#iterations();
    const lockedAliases: string[] = [];
    const content = withSeal(password, iterations, (seal) => {
      const changes: Changes = new Map();
      for (const entry of this.entries) {
        const bag = this.#owners.whole(entry.bag);
        if (!bag || !(holdsKey(bag) || sealedKeyOf(bag))) continue;
        const encoding = reencrypted(entry.alias, () => resealed(bag, entry.alias, this.#passwords, seal));
        if (encoding) changes.set(bag, encoding);
        else lockedAliases.push(entry.alias);
      }
      return der.sequenceOf(
        this.#parts.flatMap((part) => writePart(part.sealed !== undefined, rewrite(part.bags, changes), seal)),
      );
    });
    const contents = write.pfx(content, write.macData(content, password, iterations));
    return { contents, lockedAliases, hasNewCipher: this.#hasOnlyOldCiphers() };
  }

  #bagsOf(entry: OpenEntry, changes: Changes, seal: Seal): Additions {
    const name = write.friendlyName(entry.alias);
    if (entry.type === 'certificate') {
      return { keys: [], certificates: [write.certificateBag(entry.certificate, [name, write.trustedUsage()])] };
    }
    // An identifier that came from the alias could be that of a key which has been renamed since.
    const attributes = [name, write.localKeyId(new SecureRandom().randomBytes(write.KEY_ID_BYTES))];
    const stays = (bag: WholeBag): boolean => !changes.has(bag) || changes.get(bag) !== undefined;
    const certificates = entry.chain.flatMap((certificate, index) => {
      if (index === 0) return write.certificateBag(certificate, attributes);
      return this.#owners.holding(certificate).some(stays) ? [] : write.certificateBag(certificate, []);
    });
    return { keys: [write.bag(PKCS12_OIDS.shroudedKeyBag, sealKey(entry.key, seal), attributes)], certificates };
  }

  #edit(changes: Changes, add: (seal: Seal) => Additions = () => NO_ADDITIONS): EditedStore {
    this.#checkOpen();
    const inherited = inheritedSeal(this.#parts, this.#passwords);
    let hasNewCipher = false;
    // It is called at most for a key and two parts, and not at all in a store that has no password.
    const fresh: Seal = (plain) => {
      this.#checkPassword();
      hasNewCipher = this.#hasOnlyOldCiphers();
      return withSeal(this.#password(), this.#iterations(), (seal) => seal(plain));
    };
    const seal = inherited ?? fresh;
    const content = this.#authenticatedSafe(changes, add(seal), seal);
    const { macData, content: old } = this.#file;
    return {
      contents: write.pfx(content, macData && renewedMac(macData, old, content, this.#passwords)),
      hasNewCipher,
    };
  }

  /** New bags join the last part that has bags of their kind, or else begin a part. */
  #authenticatedSafe(changes: Changes, { keys, certificates }: Additions, seal: Seal): Uint8Array {
    const lastWith = (holds: (bag: Bag) => boolean): Part | undefined =>
      this.#parts.findLast(({ bags }) => flatten(bags).some(holds));
    const [keyPart, certificatePart] = [lastWith(holdsKey), lastWith(holdsCertificate)];
    const parts = this.#parts.flatMap((part) => {
      const added = [...(part === keyPart ? keys : []), ...(part === certificatePart ? certificates : [])];
      if (added.length === 0 && !flatten(part.bags).some((bag) => changes.has(bag))) return part.encoding;
      return writePart(part.sealed !== undefined, [...rewrite(part.bags, changes), ...added], seal);
    });
    if (!keyPart) parts.push(...writePart(false, keys, seal));
    if (!certificatePart) parts.push(...writePart(this.#isProtected(), certificates, seal));
    return der.sequenceOf(parts);
  }

  /** A part that stays shut may hold the alias, a certificate of the entry, or a key that needs one. */
  #checkOpen(): void {
    const [cause] = this.#file.shutParts;
    if (!cause) return;
    throw new X509Error(cause.code, `a part of the store cannot be opened, so it is not edited (${cause.message})`, {
      cause,
    });
  }

  /** Tells whether the password had to be right for the file to open. */
  #isProtected(): boolean {
    return this.isVerified || this.#parts.some(({ sealed }) => sealed);
  }

  /** Where only a key can show that the password is right, one that opens none is taken to be mistyped. */
  #checkPassword(): void {
    if (!this.#isProtected() && areAllLocked(this.#bags, this.#passwords)) throw wrongPassword(WHAT);
  }

  /** A protected file that opened without a password has the empty one. */
  #password(): string {
    const password = this.#passwords.known ?? (this.#isProtected() ? '' : undefined);
    if (password === undefined) throw passwordRequired('a key in the store');
    return password;
  }

  #schemes(): Scheme[] {
    const schemes = [...this.#parts.map(({ sealed }) => sealed?.scheme), ...this.#bags.map(schemeOf)];
    return schemes.filter((scheme) => scheme !== undefined);
  }

  #hasOnlyOldCiphers(): boolean {
    const schemes = this.#schemes();
    return schemes.length > 0 && !schemes.some(({ cipher }) => cipher.isFast);
  }

  /** As many as a new file would get, or as the costliest hash of this one has. */
  #iterations(): number {
    const { macData } = this.#file;
    const costs = [...this.#schemes(), ...(macData ? [readMac(macData)] : [])].map(({ derivation }) => derivation.cost);
    const usual = write.defaultIterations(this.#bags.filter(holdsKey).length);
    return Math.min(X509_LIMITS.kdfIterations, Math.max(usual, ...costs));
  }
}

/** A part without bags is left out. */
function writePart(isEncrypted: boolean, bags: readonly Uint8Array[], seal: Seal): Uint8Array[] {
  if (bags.length === 0) return [];
  return [isEncrypted ? write.encryptedData(der.sequenceOf(bags), seal) : write.data(der.sequenceOf(bags))];
}
