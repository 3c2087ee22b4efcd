import { berToDer, constructedTag, DerReader, primitiveTag, Tag } from '@anycurve/der';
import { concat, toHex, wiping } from '@anycurve/internal/bytes';
import { readEncryptedKey, type Sealed, unseal } from '../encryption/decrypt.ts';
import { type Passwords, wrongPassword } from '../encryption/passwords.ts';
import { readScheme } from '../encryption/schemes.ts';
import { attemptWithinLimits, PasswordError, X509Error } from '../errors.ts';
import { Budget, checkLimit, X509_LIMITS } from '../limits.ts';
import { PKCS12_OIDS } from './pkcs12-format.ts';
import { isMacValid } from './pkcs12-mac.ts';

/** A SafeBag, with the attributes that tie bags together. */
export interface Bag {
  type: string;
  value: Uint8Array;
  friendlyName?: string;
  localKeyId?: string;
  isTrusted?: boolean;
}

/** Gives text that is equal for two bags that have the same identifier and the same alias. */
export function tieOf({ localKeyId, friendlyName = '' }: Bag): string {
  return `${localKeyId} ${friendlyName.toLowerCase()}`;
}

/** A SafeContents, encrypted or not. */
type Safe = Uint8Array | Sealed;

/** What a PKCS#12 file holds. */
export interface Pkcs12Contents {
  bags: Bag[];
  /** For each part whose protection is not supported, the reason. */
  shutParts: X509Error[];
  isVerified: boolean;
  /** The AuthenticatedSafe, and the MacData over it. */
  content: Uint8Array;
  macData: Uint8Array | undefined;
}

/** What messages call the file. */
export const WHAT = 'the PKCS#12 file';
/** As in JKS, the entries have one allowance and the certificates of their chains another. */
const MAX_BAGS = 2 * X509_LIMITS.items;
/** No more of a `localKeyId` is compared. Writers put a hash, a time or a counter there. */
const MAX_KEY_ID_BYTES = 256;

/** Checks the MAC of a PKCS#12 file (RFC 7292 §4) and gives its bags. Private keys stay encrypted. */
export function readPkcs12Bags(bytes: Uint8Array, passwords: Passwords): Pkcs12Contents {
  const { content, macData } = DerReader.parseSequence(berToDer(bytes), (fields) => {
    if (fields.smallInteger() !== 3) throw new X509Error('MALFORMED', 'a PKCS#12 file must have version 3');
    return { content: fields.sequence(readAuthenticated), macData: fields.done ? undefined : fields.element() };
  });
  const count = new Budget('the number of parts in the store', X509_LIMITS.items);
  const parts = DerReader.parse(berToDer(content), (reader) =>
    reader.sequenceOf((items) => {
      count.spend();
      return readPart(items.element());
    }),
  );
  const safes = parts.filter((part): part is Safe => !(part instanceof X509Error));
  const shutParts = parts.filter((part) => part instanceof X509Error);
  if (macData && !isMacValid(WHAT, content, macData, passwords)) {
    if (!opensAnything(safes, passwords)) throw wrongPassword(WHAT);
    throw new X509Error('MALFORMED', `${WHAT} is damaged: the password is right, but the integrity check fails`);
  }
  return { bags: readSafes(safes, passwords), shutParts, isVerified: macData !== undefined, content, macData };
}

function readAuthenticated(contentInfo: DerReader): Uint8Array {
  if (contentInfo.oid() !== PKCS12_OIDS.data) throw needsPublicKey();
  return contentInfo.explicit(0, (inner) => inner.octetString());
}

/** Reads one part of the AuthenticatedSafe, or gives the reason why it must stay shut. */
export function readPart(contentInfo: Uint8Array): Safe | X509Error {
  try {
    return DerReader.parseSequence(contentInfo, readSafe);
  } catch (error) {
    if (error instanceof X509Error && error.code.startsWith('UNSUPPORTED')) return error;
    throw error;
  }
}

function readSafe(contentInfo: DerReader): Safe {
  const type = contentInfo.oid();
  if (type === PKCS12_OIDS.data) return contentInfo.explicit(0, (inner) => inner.octetString());
  if (type !== PKCS12_OIDS.encryptedData) throw needsPublicKey();
  const encryptedData = contentInfo.explicit(0, (inner) => inner.enter());
  encryptedData.skip(Tag.INTEGER);
  return encryptedData.sequence((fields) => {
    fields.skip(Tag.OID);
    const scheme = readScheme(fields);
    const readPiece = (reader: DerReader): Uint8Array => reader.octetString();
    const pieces = fields.has(primitiveTag(0)) ? [fields.contents()] : fields.sequenceOf(readPiece, constructedTag(0));
    return { scheme, ciphertext: concat(pieces) };
  });
}

function needsPublicKey(): X509Error {
  return new X509Error('UNSUPPORTED_FORMAT', `${WHAT} is protected by something other than a password`);
}

/** After a failed MAC: a password that decrypts some part is the right one, and then the file is damaged. */
function opensAnything(safes: readonly Safe[], passwords: Passwords): boolean {
  const opens = (sealed: Sealed | Error): boolean =>
    !(sealed instanceof Error) &&
    !(attemptWithinLimits(() => unseal(WHAT, sealed, passwords).fill(0)) instanceof PasswordError);
  return safes.some((safe) => {
    if (!(safe instanceof Uint8Array)) return opens(safe);
    const key = readSafes([safe], passwords).find(({ type }) => type === PKCS12_OIDS.shroudedKeyBag);
    return key !== undefined && opens(attemptWithinLimits(() => readEncryptedKey(new DerReader(key.value))));
  });
}

function readSafes(safes: readonly Safe[], passwords: Passwords): Bag[] {
  const bags: Bag[] = [];
  for (const safe of safes) {
    DerReader.parse(openSafe(safe, passwords), (reader) => collectBags(reader, bags));
  }
  return bags;
}

/** Gives a SafeContents in the clear, as DER. */
export function openSafe(safe: Safe, passwords: Passwords): Uint8Array {
  return safe instanceof Uint8Array ? berToDer(safe) : wiping(unseal(WHAT, safe, passwords), berToDer);
}

/** Bags can nest. `berToDer` has already held the whole to the limit on depth. */
function collectBags(reader: DerReader, bags: Bag[]): void {
  reader.sequenceOf((items) => {
    const bag = items.sequence(readBag);
    if (bag.type === PKCS12_OIDS.safeContentsBag) collectBags(new DerReader(bag.value), bags);
    else checkLimit('the number of items in the store', bags.push(bag), MAX_BAGS);
  });
}

/** Some writers cut an alias in the middle of a character. What is not text then shows as U+FFFD. */
function readAlias(values: DerReader): string {
  const alias = values.has(Tag.BMP_STRING)
    ? new TextDecoder('utf-16be', { ignoreBOM: true }).decode(values.contents())
    : values.string();
  return alias.replace(/\0$/, '');
}

/** Reads the fields of a SafeBag. */
export function readBag(fields: DerReader): Bag {
  const bag: Bag = { type: fields.oid(), value: fields.explicit(0, (inner) => inner.element()) };
  const readAttribute = (attribute: DerReader): void => {
    const oid = attribute.oid();
    const values = attribute.enter(Tag.SET);
    if (values.done && oid !== PKCS12_OIDS.javaTrustedUsage) return;
    if (oid === PKCS12_OIDS.friendlyName) bag.friendlyName = readAlias(values);
    if (oid === PKCS12_OIDS.localKeyId) bag.localKeyId = toHex(values.octetString().subarray(0, MAX_KEY_ID_BYTES));
    if (oid === PKCS12_OIDS.javaTrustedUsage) bag.isTrusted = true;
  };
  if (!fields.done) fields.sequenceOf((items) => items.sequence(readAttribute), Tag.SET);
  return bag;
}
