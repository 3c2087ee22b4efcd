import { toHex } from '@anycurve/internal/bytes';
import { MessageDigest } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import { attempt } from '../errors.ts';
import { append } from '../path/multimap.ts';
import { type BagEntry, holdsCertificate, payload } from '../stores/pkcs12-entries.ts';
import { type Bag, tieOf } from '../stores/pkcs12-read.ts';
import { certificateBag } from '../stores/pkcs12-write.ts';
import type { Changes, WholeBag } from './pkcs12-parts.ts';

/** Says which bags belong to which entry. That is not plain, since entries share the bags of their certificates. */
export class Ownership {
  readonly #entries: readonly BagEntry[];
  /** An entry may hold a copy of its bag, but the value in it is the same object. */
  readonly #byValue: Map<Uint8Array | undefined, WholeBag>;
  readonly #byCertificate = new Map<string, WholeBag[]>();
  /** For each key, the bag of its own certificate. */
  readonly #leaves: Map<BagEntry, WholeBag | undefined>;

  constructor(entries: readonly BagEntry[], bags: readonly WholeBag[]) {
    this.#entries = entries;
    this.#byValue = new Map(bags.map((bag) => [bag.value, bag]));
    const listed = new Set(entries.map(({ bag }) => this.whole(bag)));
    const unlisted = new Map<string, WholeBag[]>();
    for (const bag of bags.filter(holdsCertificate)) {
      const encoding = attempt(() => payload(bag));
      if (!(encoding instanceof Error)) append(this.#byCertificate, identityOf(encoding), bag);
      if (bag.localKeyId && !listed.has(bag)) append(unlisted, tieOf(bag), bag);
    }
    // An entry has no `leaf` if its certificate is damaged, but that bag is still the key's.
    const leafOf = ({ bag, leaf }: BagEntry): WholeBag | undefined =>
      (bag && unlisted.get(tieOf(bag))?.[0]) ?? this.whole(leaf);
    this.#leaves = new Map(entries.filter(({ type }) => type === 'key').map((entry) => [entry, leafOf(entry)]));
  }

  /** Gives a bag of an entry with all its bytes. */
  whole(bag: Bag | undefined): WholeBag | undefined {
    return this.#byValue.get(bag?.value);
  }

  /** Gives the bags that hold a certificate. */
  holding({ der }: Certificate): WholeBag[] {
    return this.#byCertificate.get(identityOf(der)) ?? [];
  }

  /** Gives the bags that bear an entry's alias: its own, and that of a key's certificate unless it is another's too. */
  namedAfter(entry: BagEntry): WholeBag[] {
    const leaf = this.#leaves.get(entry);
    const isOwn = leaf && !this.#claimedByOthers(entry).has(leaf);
    return [this.whole(entry.bag), isOwn ? leaf : undefined].filter((bag) => bag !== undefined);
  }

  /**
   * Removes an entry with its chain. A certificate that another chain needs stays, without alias or mark of trust.
   * If some other chain cannot be followed, it may need any of the CAs, so they all stay.
   */
  removalOf(entry: BagEntry): Changes {
    const claimed = this.#claimedByOthers(entry);
    const others = this.#entries.filter((other) => other !== entry);
    const needed = new Set(others.flatMap(chainOf));
    const neededBags = new Set(Array.from(needed, (certificate) => this.holding(certificate)));
    const unused = chainOf(entry)
      .slice(0, others.some(mayHideChain) ? 1 : undefined)
      .map((certificate) => this.holding(certificate))
      .filter((bags) => !neededBags.has(bags))
      .flat()
      .filter((bag) => !claimed.has(bag));
    const changes: Changes = new Map([...this.namedAfter(entry), ...unused].map((bag) => [bag, undefined]));
    for (const certificate of needed) {
      const bags = this.holding(certificate);
      if (bags.every((bag) => changes.has(bag))) changes.set(bags[0], certificateBag(certificate, []));
    }
    return changes;
  }

  #claimedByOthers(entry: BagEntry): Set<WholeBag | undefined> {
    const others = this.#entries.filter((other) => other !== entry);
    return new Set(others.flatMap((other) => [this.whole(other.bag), this.#leaves.get(other)]));
  }
}

function chainOf(entry: BagEntry): readonly Certificate[] {
  return entry.type === 'key' ? entry.chain : [];
}

/** A key whose certificate is not known, or a damaged certificate that may be a link in some chain. */
function mayHideChain(entry: BagEntry): boolean {
  if (entry.type === 'key') return entry.chain.length === 0;
  return entry.type === 'unread' && entry.kind === 'certificate' && !entry.bag?.isTrusted;
}

function identityOf(certificate: Uint8Array): string {
  return toHex(MessageDigest.getInstance('SHA-256').digest(certificate));
}
