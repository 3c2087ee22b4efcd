import { DerReader } from '@anycurve/der';
import { type Extension, extensionValue, readExtensions } from './extensions/extensions.ts';
import type { RevocationReason } from './extensions/revocation.ts';
import type { Name } from './names/name.ts';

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
  readonly #issuers: Name[] = [];

  /** Takes the contents of `revokedCertificates`. */
  constructor(bytes: Uint8Array, crlIssuer: Name) {
    this.#bytes = bytes;
    const reader = new DerReader(bytes);
    for (let offset = 0, issuer = crlIssuer; !reader.done;) {
      const encoded = reader.element();
      const entry = readEntry(encoded, issuer);
      this.unknownCritical ??= entry.extensions.find(
        ({ critical, name = '' }) => critical && !UNDERSTOOD.includes(name),
      )?.oid;
      this.#offsets.push(offset);
      this.#serialHashes.push(hashSerial(entry.serialNumber));
      this.#issuers.push((issuer = entry.issuer));
      offset += encoded.length;
    }
  }

  get size(): number {
    return this.#offsets.length;
  }

  at(index: number): CrlEntry {
    return readEntry(this.#bytes.subarray(this.#offsets[index]), this.#issuers[index]);
  }

  find(issuer: Name, serialNumber: bigint): CrlEntry | undefined {
    const hash = hashSerial(serialNumber);
    for (let i = this.#serialHashes.indexOf(hash); i >= 0; i = this.#serialHashes.indexOf(hash, i + 1)) {
      const entry = this.at(i);
      if (entry.serialNumber === serialNumber && entry.issuer.equals(issuer)) return entry;
    }
    return undefined;
  }
}

/** The remainder by a prime, small enough that engines hold it unboxed. */
function hashSerial(serialNumber: bigint): number {
  return Number(serialNumber % 1_073_741_789n);
}

/** An entry that names no issuer has that of the entry before it (RFC 5280 §5.3.3). */
function readEntry(bytes: Uint8Array, previousIssuer: Name): CrlEntry {
  return new DerReader(bytes).sequence((fields) => {
    const serialNumber = fields.integer();
    const revocationDate = fields.time();
    const extensions = fields.done ? [] : readExtensions(fields);
    const named = extensionValue(extensions, 'certificateIssuer')?.find((name) => name.type === 'directory');
    const reason = extensionValue(extensions, 'reasonCode');
    return { serialNumber, issuer: named?.value ?? previousIssuer, revocationDate, reason, extensions };
  });
}
