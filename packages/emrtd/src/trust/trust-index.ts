import type { CertificateIdentifier } from '@anycurve/cms';
import { toHex } from '@anycurve/internal/bytes';
import type { Certificate, Crl, Name } from '@anycurve/x509';
import { countryOf } from './countries.ts';
import { type Authorities, hint, mayCertify } from './path.ts';
import { RevocationLists } from './revocation.ts';

/** All that is known of one country's CSCA. */
export interface Country extends Authorities {
  anchors: Certificate[];
  links: Certificate[];
  crls: RevocationLists;
}

function emptyCountry(): Country {
  return { anchors: [], links: [], crls: new RevocationLists() };
}

function keyOf(identifier: CertificateIdentifier): bigint | string {
  return identifier.type === 'subjectKeyIdentifier' ? toHex(identifier.keyIdentifier) : identifier.serialNumber;
}

/** What a `TrustStore` holds, arranged so that a document costs the same however much there is of other countries. */
export class TrustIndex {
  readonly #countries = new Map<string, Country>();
  /** Signers' certificates by serial number, and by key identifier in hex. */
  readonly #signers = new Map<bigint | string, Certificate[]>();
  /** Each anchor, and whether all that vouches for it is a list whose signer nobody vouches for. */
  readonly #isUnanchored = new Map<Certificate, boolean>();

  /** The number of different anchors. */
  get size(): number {
    return this.#isUnanchored.size;
  }

  /** Gives what is known of the country in a name. */
  countryOf(name: Name): Country {
    return this.#countries.get(countryOf(name)) ?? emptyCountry();
  }

  /** Gives the signers' certificates that an identifier may mean. */
  signersFor(identifier: CertificateIdentifier): readonly Certificate[] {
    return this.#signers.get(keyOf(identifier)) ?? [];
  }

  /** Whether an anchor is trusted only because the caller chose to use a list whose signer is not anchored. */
  isUnanchored(anchor: Certificate): boolean {
    return this.#isUnanchored.get(anchor) ?? false;
  }

  addAnchor(certificate: Certificate, isUnanchored: boolean): void {
    const { anchors } = this.#obtain(certificate.subject);
    const known = anchors.find((anchor) => anchor.equals(certificate));
    if (known === undefined) anchors.push(certificate);
    this.#isUnanchored.set(known ?? certificate, isUnanchored && (known === undefined || this.isUnanchored(known)));
  }

  addUntrusted(certificate: Certificate): void {
    if (mayCertify(certificate)) return void this.#obtain(certificate.subject).links.push(certificate);
    const keyIdentifier = hint(certificate, 'subjectKeyIdentifier');
    for (const key of [certificate.serialNumber, ...(keyIdentifier ? [toHex(keyIdentifier)] : [])]) {
      this.#signers.set(key, [...(this.#signers.get(key) ?? []), certificate]);
    }
  }

  addCrl(crl: Crl): void {
    this.#obtain(crl.issuer).crls.add(crl);
  }

  #obtain(name: Name): Country {
    const country = this.countryOf(name);
    this.#countries.set(countryOf(name), country);
    return country;
  }
}
