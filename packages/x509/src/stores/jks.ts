import { DerReader, LENIENT } from '@anycurve/der';
import { concat, sameBytes, wiping } from '@anycurve/internal/bytes';
import { Certificate } from '../certificates/certificate.ts';
import { beginsLikeKey } from '../encryption/decrypt.ts';
import { passwordRequired, type Passwords, wrongPassword } from '../encryption/passwords.ts';
import { PasswordError, quote, reading, X509Error } from '../errors.ts';
import { attemptItem } from '../formats/skipped.ts';
import { type KeyOptions, withEncoding } from '../keys/decode.ts';
import { Budget, checkLimit, X509_LIMITS } from '../limits.ts';
import type { Entry, LoadedStore, OpenEntry } from './entries.ts';
import { javaBytes, JavaReader, javaText, javaUnsigned } from './java-data.ts';
import { CHECKSUM_BYTES, protectKey, recoverKey, storeChecksum } from './jks-protection.ts';

const MAGIC = 0xfeedfeed;
const KEY_TAG = 1;
const CERTIFICATE_TAG = 2;
const CERTIFICATE_TYPE = 'X.509';

/** An entry whose key and certificates are still bytes. */
interface RawEntry {
  /** The bytes from its start to the end of the file. */
  fromEnd: number;
  alias: string;
  created: Date;
  key: Uint8Array | undefined;
  /** One that is not X.509 is `undefined`. */
  certificates: (Uint8Array | undefined)[];
}

/**
 * Reads a JKS file. As in Java, its certificates can be read without the password, and then go unchecked.
 * So a password is asked for only if the file holds a key.
 */
export function readJks(file: Uint8Array, passwords: Passwords, options: KeyOptions): LoadedStore {
  const reader = new JavaReader(new Uint8Array(file));
  const records = readRawEntries(reader);
  const bytes = untilChecksumEnds(file, file.length - reader.remaining + CHECKSUM_BYTES);
  const password = records.some(({ key }) => key) ? passwords.ask() : passwords.known;
  if (password !== undefined) checkIntegrity(bytes, records, password, passwords);
  const entries = records.flatMap((record) => entriesOf(record, options));
  return { entries, isVerified: password !== undefined };
}

function entriesOf({ alias, created, key, certificates }: RawEntry, options: KeyOptions): Entry[] {
  const parsed = certificates.map((der) =>
    der
      ? attemptItem(() => Certificate.fromDer(der, options))
      : new X509Error('UNSUPPORTED_FORMAT', 'the certificate is not X.509'),
  );
  const [first] = parsed;
  if (!key && first instanceof X509Error) return [{ type: 'unread', alias, kind: 'certificate', error: first }];
  const sound = parsed.filter((each) => each instanceof Certificate);
  if (!key) return [{ type: 'certificate', alias, created, certificate: sound[0] }];
  const decrypt = (given: Passwords): Uint8Array => decryptKey(`the key ${quote(alias)}`, key, given);
  const chainFaults = parsed.filter((each) => each instanceof X509Error);
  // Without the key's own certificate there is no chain, for its issuer must not take its place.
  const [chain, strays] = first instanceof X509Error ? [[], sound] : [sound, []];
  return [
    { type: 'key', alias, created, chain, chainFaults, encrypted: true, decrypt },
    ...strays.map((certificate): Entry => ({ type: 'certificate', alias: '', created, certificate, isStray: true })),
  ];
}

/** keytool stops reading at the end of the checksum. As after DER, padding or a line end may follow. */
function untilChecksumEnds(file: Uint8Array, end: number): Uint8Array {
  const rest = new DerReader(file.subarray(end), LENIENT);
  rest.skipPadding();
  if (end > file.length || !rest.done) throw damaged('it does not end with its checksum');
  return file.subarray(0, end);
}

/** Reads a file up to its checksum. */
export function readRawEntries(reader: JavaReader): RawEntry[] {
  if (reader.unsigned(4) !== MAGIC) {
    throw new X509Error('UNSUPPORTED_FORMAT', 'JCEKS is not supported: convert it with "keytool -importkeystore"');
  }
  const version = reader.unsigned(4);
  if (version !== 1 && version !== 2) throw damaged(`it has version ${version}`);
  const entries = new Budget('the number of items in the store', X509_LIMITS.items);
  const chained = new Budget('the number of certificates in chains', X509_LIMITS.items);
  const count = (items: Budget): { length: number } => {
    const length = reader.unsigned(4);
    if (length > reader.remaining) throw damaged('it ends too soon');
    items.spend(length);
    return { length };
  };
  const certificate = (): Uint8Array | undefined => {
    const isX509 = version === 1 || ['X.509', 'X509'].includes(reader.text());
    const der = reader.bytes(reader.unsigned(4));
    return isX509 ? der : undefined;
  };
  return Array.from(count(entries), (): RawEntry => {
    const fromEnd = reader.remaining;
    const tag = reader.unsigned(4);
    const heading = { fromEnd, alias: reader.text(), created: new Date(reader.unsigned(8)) };
    if (tag === CERTIFICATE_TAG) return { ...heading, key: undefined, certificates: [certificate()] };
    if (tag !== KEY_TAG) throw damaged('an entry is of no known kind');
    const key = reader.bytes(reader.unsigned(4));
    checkLimit('the size of a key in bytes', key.length, X509_LIMITS.itemBytes);
    return { ...heading, key, certificates: Array.from(count(chained), certificate) };
  });
}

/** A password that opens a key is taken to be the right one, and then a wrong checksum means damage. */
function checkIntegrity(bytes: Uint8Array, records: readonly RawEntry[], password: string, passwords: Passwords): void {
  if (sameBytes(storeChecksum(bytes.subarray(0, -CHECKSUM_BYTES), password), bytes.subarray(-CHECKSUM_BYTES))) return;
  const keys = records.flatMap(({ key }) => (key ? [key] : []));
  if (keys.some((key) => wiping(recoverKey(key, password, passwords).plain, beginsLikeKey))) {
    throw damaged("the password opens a key, but the checksum fails (unless the store's own password is another)");
  }
  if (keys.length > 0) throw wrongPassword('the JKS file');
  throw new PasswordError('WRONG_PASSWORD', 'wrong password for the JKS file, or it is damaged: JKS cannot tell which');
}

function decryptKey(what: string, info: Uint8Array, passwords: Passwords): Uint8Array {
  const password = passwords.ask();
  if (password === undefined) throw passwordRequired(what);
  const { plain, isIntact } = reading(what, () => recoverKey(info, password, passwords));
  if (isIntact) return plain;
  throw wiping(plain, beginsLikeKey) ? damaged(`${what} fails its checksum`) : wrongPassword(what);
}

function damaged(reason: string): X509Error {
  return new X509Error('MALFORMED', `the JKS file is damaged: ${reason}`);
}

/** Writes a JKS file of version 2. */
export function writeJks(entries: readonly OpenEntry[], password: string): Uint8Array<ArrayBuffer> {
  return joinRecords(
    entries.map((entry) => writeRecord(entry, password)),
    password,
  );
}

/** Writes one entry. Version 1 does not state the type of a certificate. */
export function writeRecord(entry: OpenEntry, password: string, version = 2): Uint8Array {
  const type = version === 1 ? [] : [javaText(CERTIFICATE_TYPE)];
  const certificate = ({ der }: Certificate): Uint8Array[] => [...type, javaBytes(der)];
  const heading = [writeAlias(entry.alias), javaUnsigned(entry.created?.getTime() || Date.now(), 8)];
  if (entry.type === 'certificate') {
    return concat([javaUnsigned(CERTIFICATE_TAG, 4), ...heading, ...certificate(entry.certificate)]);
  }
  const key = withEncoding(entry.key, (plain) => protectKey(plain, password));
  const chain = [javaUnsigned(entry.chain.length, 4), ...entry.chain.flatMap(certificate)];
  return concat([javaUnsigned(KEY_TAG, 4), ...heading, javaBytes(key), ...chain]);
}

/** Java looks aliases up in lower case, and would not find any other. */
export function writeAlias(alias: string): Uint8Array {
  return javaText(alias.toLowerCase());
}

/** Makes a file of written entries. */
export function joinRecords(records: readonly Uint8Array[], password: string, version = 2): Uint8Array<ArrayBuffer> {
  const body = concat([...[MAGIC, version, records.length].map((value) => javaUnsigned(value, 4)), ...records]);
  return concat([body, storeChecksum(body, password)]);
}
