import { toHex, wiping } from '@anycurve/internal/bytes';
import type { PublicKey } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import { hasCostlyKey } from '../certificates/key-cost.ts';
import { attempt, attemptWithinLimits } from '../errors.ts';
import { findExtension } from '../extensions/extensions.ts';
import { KeyBudget, type KeyLimitOptions } from '../keys/budget.ts';
import { decodePrivateKey, type KeyOptions } from '../keys/decode.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import type { Name } from '../names/name.ts';
import { namesAnotherKey } from '../path/issuer-graph.ts';
import { CertificatePool } from '../path/pool.ts';
import { type Bag, tieOf } from './pkcs12-read.ts';

/** Identifiers are hashes, so this much of one tells it from any other. */
const MAX_KEY_ID_BYTES = 64;

/** Enough for the chains of 1,000 keys. Beyond it, a chain ends where the key identifiers disagree. */
const MAX_SIGNATURE_CHECKS = 2000;

interface CertificateBag extends Bag {
  certificate: Certificate;
}

/** PKCS#12 holds certificates in no order, so each key's chain has to be put together. */
export class Chains {
  /** The certificates among which a key without a matching identifier looks for its own. */
  readonly #bags: readonly CertificateBag[];
  readonly #byKeyId: Map<string | undefined, CertificateBag>;
  /** Two keys may have one identifier, as Java makes them from the time. Then the alias tells their certificates apart. */
  readonly #byTie: Map<string, CertificateBag>;
  readonly #pool: CertificatePool;
  /** Many CAs may share a name, and then this finds an issuer without a search. */
  readonly #byNameAndKey = new Map<string, Certificate>();
  readonly #steps = new Budget('the work of matching keys with certificates', X509_LIMITS.searchSteps);
  readonly #signers = new Map<Certificate, Certificate | undefined>();
  #checksLeft = MAX_SIGNATURE_CHECKS;

  constructor(bags: readonly CertificateBag[], keys: readonly Bag[]) {
    const keyIds = new Set(keys.map(({ localKeyId }) => localKeyId));
    const isTied = ({ localKeyId }: Bag): boolean => !!localKeyId && keyIds.has(localKeyId);
    const issuers = new Set(
      bags.flatMap(({ certificate }) => (certificate.isSelfIssued ? [] : certificate.issuer.matchKey)),
    );
    // Where identifiers are in use, an issuer without one is there for a chain, and no key need be opened to see that.
    const usesKeyIds = bags.some(isTied) && keys.every(({ localKeyId }) => localKeyId);
    const isForChain = ({ certificate }: CertificateBag): boolean =>
      usesKeyIds && issuers.has(certificate.subject.matchKey);
    this.#bags = bags.filter((bag) => !bag.isTrusted && !isTied(bag) && !isForChain(bag));
    this.#byKeyId = new Map(bags.toReversed().map((bag) => [bag.localKeyId, bag]));
    this.#byTie = new Map(bags.toReversed().map((bag) => [tieOf(bag), bag]));
    // Where a CA has been renewed, the certificate that was stored with the key comes before a trusted namesake.
    this.#pool = new CertificatePool(
      bags.toSorted((a, b) => Number(!!a.isTrusted) - Number(!!b.isTrusted)).map((bag) => bag.certificate),
    );
    for (const certificate of [...this.#pool].reverse()) {
      const own = findExtension(certificate.extensions, 'subjectKeyIdentifier');
      if (own?.name === 'subjectKeyIdentifier')
        this.#byNameAndKey.set(nameAndKey(certificate.subject, own.value), certificate);
    }
  }

  /** Finds each key's certificate: by the key's identifier, or else by the key itself, or else by its name. */
  findLeaves(
    keys: readonly Bag[],
    decrypt: (key: Bag) => Uint8Array,
    options: KeyOptions & KeyLimitOptions,
  ): (CertificateBag | undefined)[] {
    const identified = (key: Bag): CertificateBag | undefined =>
      key.localKeyId ? (this.#byTie.get(tieOf(key)) ?? this.#byKeyId.get(key.localKeyId)) : undefined;
    const untied = this.#bags.length > 0 ? keys.filter((key) => !identified(key)) : [];
    if (untied.length === 0) return keys.map(identified);
    this.#steps.spend(untied.length * this.#bags.length);
    const halves = publicHalvesOf(untied, decrypt, options);
    const certified = halves.size > 0 ? publicKeysOf(this.#bags, options) : [];
    return keys.map((key) => {
      const [half, { friendlyName }] = [halves.get(key), key];
      if (half) return this.#bags[certified.findIndex((each) => half.equals(each))];
      return identified(key) ?? this.#bags.find((bag) => friendlyName && bag.friendlyName === friendlyName);
    });
  }

  /** Follows issuers upwards, by name and key identifier. */
  from(leaf: CertificateBag | undefined): Certificate[] {
    const chain: Certificate[] = [];
    for (
      let next = leaf?.certificate;
      next && chain.length < X509_LIMITS.pathLength;
      next = this.#issuerOf(next, chain)
    ) {
      chain.push(next);
    }
    return chain;
  }

  #issuerOf(child: Certificate, chain: readonly Certificate[]): Certificate | undefined {
    if (child.isSelfIssued && !namesAnotherKey(child, child)) return undefined;
    const isNew = (candidate: Certificate): boolean => !chain.some((each) => each.equals(candidate));
    const wanted = findExtension(child.extensions, 'authorityKeyIdentifier');
    const keyId = wanted?.name === 'authorityKeyIdentifier' ? wanted.value.keyIdentifier : undefined;
    const identified = keyId && this.#byNameAndKey.get(nameAndKey(child.issuer, keyId));
    if (identified && isNew(identified)) return identified;
    const namesakes = this.#pool.withSubject(child.issuer);
    this.#steps.spend(namesakes.length);
    const likely = namesakes.find((candidate) => !namesAnotherKey(child, candidate) && isNew(candidate));
    const issuer = likely ?? this.#signerOf(child, namesakes);
    return issuer && isNew(issuer) ? issuer : undefined;
  }

  /** Identifiers may be made in different ways, so a namesake with another one is still the issuer if its key signed. */
  #signerOf(child: Certificate, namesakes: readonly Certificate[]): Certificate | undefined {
    const hasSigned = (candidate: Certificate): boolean =>
      this.#checksLeft-- > 0 &&
      attempt(() => !hasCostlyKey(candidate) && child.verifySignature(candidate.publicKey)) === true;
    if (!this.#signers.has(child)) this.#signers.set(child, namesakes.find(hasSigned));
    return this.#signers.get(child);
  }
}

/** Gives the public halves of those keys that can be opened. They are all weighed first. */
function publicHalvesOf(
  keys: readonly Bag[],
  decrypt: (key: Bag) => Uint8Array,
  options: KeyOptions & KeyLimitOptions,
): Map<Bag, PublicKey | undefined> {
  const budget = new KeyBudget(options);
  const admit = (key: Bag): void => wiping(decrypt(key), (der) => budget.admit('pkcs8', der));
  const halves = new Map<Bag, PublicKey | undefined>();
  for (const bag of keys.filter((key) => attemptWithinLimits(() => admit(key)) === undefined)) {
    const key = attemptWithinLimits(() =>
      wiping(decrypt(bag), (der) => budget.decode(() => decodePrivateKey('pkcs8', der, options))),
    );
    if (key instanceof Error) continue;
    halves.set(bag, key.getPublicKey());
    key.destroy();
  }
  return halves;
}

function publicKeysOf(bags: readonly CertificateBag[], options: KeyLimitOptions): (PublicKey | Error)[] {
  const budget = new KeyBudget(options);
  for (const { certificate } of bags) budget.admit('spki', certificate.publicKeyInfo);
  return bags.map(({ certificate }) => attemptWithinLimits(() => budget.decode(() => certificate.publicKey)));
}

function nameAndKey({ matchKey }: Name, keyIdentifier: Uint8Array): string {
  return `${toHex(keyIdentifier.subarray(0, MAX_KEY_ID_BYTES))} ${matchKey}`;
}
