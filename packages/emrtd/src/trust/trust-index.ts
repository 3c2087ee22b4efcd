import type { CertificateIdentifier } from '@anycurve/cms';
import { sameBytes, toHex } from '@anycurve/internal/bytes';
import { BoundedCache } from '@anycurve/internal/cache';
import type { Certificate, Crl, Name } from '@anycurve/x509';
import type { Recall } from '../files/signed.ts';
import { countryOf } from './countries.ts';
import { type Authorities, hint, mayCertify, PathSearch } from './path.ts';
import { RevocationLists } from './revocation.ts';

/** All that is known of one country's CSCA. */
export interface Country extends Authorities {
  anchors: Certificate[];
  links: Certificate[];
  crls: RevocationLists;
}

/** How many signers are remembered, and how many bytes their certificates may have together. */
const [KNOWN_SIGNERS, KNOWN_SIGNER_BYTES] = [2048, 4 * 2 ** 20];

/** The end of a certificate's signature, which sets it apart from others. */
function tailOf(encoded: Uint8Array): string {
  return toHex(encoded.subarray(-12));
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

  /** The paths that were found. A signer signs thousands of documents, so its own certificate is checked only once. */
  readonly #paths = new BoundedCache<string, readonly Certificate[]>(KNOWN_SIGNERS, KNOWN_SIGNER_BYTES);

  /** Gives the certificate of a signer whose path is known, with its key decoded already. */
  readonly recall: Recall = (encoded) => {
    const signer = this.#paths.get(tailOf(encoded))?.[0];
    return sameBytes(signer?.der, encoded) ? signer : undefined;
  };

  /** The number of different anchors. */
  get size(): number {
    return this.#isUnanchored.size;
  }

  /** Gives what is known of the country in a name. */
  forCountryOf(name: Name): Country {
    return this.#countries.get(countryOf(name)) ?? emptyCountry();
  }

  /** Gives the anchors and links of a signer's country, with the certificates that its file carries. */
  authoritiesFor(signer: Certificate, carried: readonly Certificate[]): Authorities {
    const { anchors, links } = this.forCountryOf(signer.issuer);
    return { anchors, links: [...links, ...carried] };
  }

  /** Gives a signer's path, or throws. One that needs a link from the file is good for that file alone. */
  pathOf(signer: Certificate, carried: readonly Certificate[]): readonly Certificate[] {
    const known = this.#paths.get(tailOf(signer.der));
    if (known?.[0].equals(signer)) return known;
    const path = Object.freeze(new PathSearch(this.authoritiesFor(signer, carried)).pathOf(signer));
    const needsFile = path.slice(1, -1).some((link) => carried.includes(link));
    return needsFile ? path : this.#paths.set(tailOf(signer.der), path, signer.der.length);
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
    // It may give a known signer a path that is shorter or lasts longer.
    this.#paths.clear();
    const { anchors } = this.#obtain(certificate.subject);
    const known = anchors.find((anchor) => anchor.equals(certificate));
    if (known === undefined) anchors.push(certificate);
    this.#isUnanchored.set(known ?? certificate, isUnanchored && (known === undefined || this.isUnanchored(known)));
  }

  addUntrusted(certificate: Certificate): void {
    if (mayCertify(certificate)) return void this.#obtain(certificate.subject).links.push(certificate);
    const keyIdentifier = hint(certificate, 'subjectKeyIdentifier');
    for (const key of [certificate.serialNumber, ...(keyIdentifier ? [toHex(keyIdentifier)] : [])]) {
      if (!this.#signers.has(key)) this.#signers.set(key, []);
      this.#signers.get(key)?.push(certificate);
    }
  }

  addCrl(crl: Crl): void {
    this.#obtain(crl.issuer).crls.add(crl);
  }

  #obtain(name: Name): Country {
    const country = this.forCountryOf(name);
    this.#countries.set(countryOf(name), country);
    return country;
  }
}
