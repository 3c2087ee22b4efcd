import { DerReader, LENIENT } from '@anycurve/der';
import { X509Error } from '../errors.ts';
import { type Extension, extensionValue, readExtensions } from '../extensions/extensions.ts';
import type { RevocationReason } from '../extensions/revocation.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import { mayBeOfForm } from '../names/general-name.ts';
import type { Name } from '../names/name.ts';

/** One revoked certificate. */
export interface CrlEntry {
  /** The certificate's serial number. */
  readonly serialNumber: bigint;
  /** The certificate's issuer, which is the CRL's unless the CRL is indirect. */
  readonly issuer: Name;
  /** When it was revoked. */
  readonly revocationDate: Date;
  /** Why, if the CRL says. */
  readonly reason: RevocationReason | undefined;
  /** The entry's extensions. */
  readonly extensions: readonly Extension[];
}

/** The entry extensions whose meaning is known, so that they may be critical. */
const UNDERSTOOD = ['reasonCode', 'invalidityDate', 'certificateIssuer'];

/**
 * The entries of a CRL. All are checked once, but then stay encoded, beside an index of a few bytes
 * for each: a CRL can have millions, and a caller wants one.
 */
export class EntryList {
  /** The OID of a critical entry extension that is not understood, which makes the CRL unusable (RFC 5280 §5.3). */
  readonly unknownCritical: string | undefined;
  readonly #bytes: Uint8Array;
  readonly #offsets: number[] = [];
  readonly #serialHashes: number[] = [];
  readonly #crlIssuer: Name;
  /** The indexes of the entries that name an issuer, which holds from there on (RFC 5280 §5.3.3). */
  readonly #issuerChanges: number[] = [];

  /** Takes the contents of `revokedCertificates`. */
  constructor(bytes: Uint8Array, crlIssuer: Name) {
    this.#bytes = bytes;
    this.#crlIssuer = crlIssuer;
    const reader = new DerReader(bytes, LENIENT);
    const work = new Budget('the number of entries in a CRL, with their extensions,', X509_LIMITS.crlEntries);
    for (let offset = 0; !reader.done;) {
      const encoded = reader.element();
      const entry = readEntry(encoded, crlIssuer);
      work.spend(entry.extensions.reduce((sum, extension) => sum + weightOf(extension), 1));
      this.unknownCritical ??= entry.extensions.find(
        ({ critical, name = '' }) => critical && !UNDERSTOOD.includes(name),
      )?.oid;
      if (entry.issuer !== crlIssuer) this.#issuerChanges.push(this.size);
      this.#offsets.push(offset);
      this.#serialHashes.push(hashSerial(entry.serialNumber));
      offset += encoded.length;
    }
  }

  get size(): number {
    return this.#offsets.length;
  }

  *each(): Generator<CrlEntry, void> {
    let issuer = this.#crlIssuer;
    for (let index = 0; index < this.size; index++) {
      const entry = this.#read(index, issuer);
      issuer = entry.issuer;
      yield entry;
    }
  }

  find(issuer: Name, serialNumber: bigint): CrlEntry | undefined {
    const hash = hashSerial(serialNumber);
    let current = this.#crlIssuer;
    let changesPassed = 0;
    for (let i = this.#serialHashes.indexOf(hash); i >= 0; i = this.#serialHashes.indexOf(hash, i + 1)) {
      const before = changesPassed;
      while (this.#issuerChanges[changesPassed] <= i) changesPassed++;
      if (changesPassed > before) current = this.#read(this.#issuerChanges[changesPassed - 1], current).issuer;
      const entry = this.#read(i, current);
      if (entry.serialNumber === serialNumber && entry.issuer.equals(issuer)) return entry;
    }
    return undefined;
  }

  #read(index: number, defaultIssuer: Name): CrlEntry {
    return readEntry(this.#bytes.subarray(this.#offsets[index]), defaultIssuer);
  }
}

/** About how many plain entries could be read in the time that an extension may take. The usual two are free. */
function weightOf({ name, der }: Extension): number {
  return name === 'reasonCode' || name === 'invalidityDate' ? 0 : 8 + der.length / 2;
}

/** The remainder by a prime, small enough that engines hold it unboxed. */
function hashSerial(serialNumber: bigint): number {
  return Number(serialNumber % 1_073_741_789n);
}

/** An issuer that cannot be read must not pass for the one before it, or its revocations would be missed. */
function issuerNamedIn(extensions: readonly Extension[]): Name | undefined {
  const names = extensionValue(extensions, 'certificateIssuer');
  if (!names) return undefined;
  const named = names.find((name) => name.type === 'directory');
  if (named || !names.some((name) => mayBeOfForm(name, 'directory'))) return named?.value;
  throw new X509Error('MALFORMED', 'the issuer of an entry of the CRL cannot be read');
}

function readEntry(bytes: Uint8Array, defaultIssuer: Name): CrlEntry {
  return new DerReader(bytes, LENIENT).sequence((fields) => {
    const serialNumber = fields.integer();
    const revocationDate = fields.time();
    const extensions = fields.done ? [] : readExtensions(fields);
    const reason = extensionValue(extensions, 'reasonCode');
    return { serialNumber, issuer: issuerNamedIn(extensions) ?? defaultIssuer, revocationDate, reason, extensions };
  });
}
