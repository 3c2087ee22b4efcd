import { DerReader } from '@anycurve/der';
import type { PrivateKey } from '@anycurve/spi';
import { withSecret } from '../bytes.ts';
import { Certificate } from '../certificate.ts';
import { Crl } from '../crl.ts';
import { readEncryptedKey, unseal } from '../encryption/decrypt.ts';
import { Passwords } from '../encryption/passwords.ts';
import { attempt } from '../errors.ts';
import { decodePrivateKey, type KeyOptions } from '../keys.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import { quote } from '../names/printable.ts';
import { namesAnotherKey } from '../path/issuer-graph.ts';
import { CertificatePool } from '../path/pool.ts';
import type { Entry, KeyEntry, LoadedStore } from './entries.ts';
import { PKCS12_OIDS } from './pkcs12-format.ts';
import { type Bag, readPkcs12Bags } from './pkcs12-read.ts';

interface CertificateBag extends Bag {
  certificate: Certificate;
}

/** Reads a PKCS#12 file as Java sees it: each key with its chain, and the other certificates on their own. */
export function readPkcs12(bytes: Uint8Array, passwords: Passwords, options: KeyOptions): LoadedStore {
  const { bags, isVerified } = readPkcs12Bags(bytes, passwords);
  const certificates = bags
    .filter(holdsCertificate)
    .map((bag) => ({ ...bag, certificate: Certificate.fromDer(payload(bag), options) }));
  const chains = new Chains(certificates);
  const keys = bags.filter(holdsKey).map((bag): KeyEntry => {
    const open = keyOpener(bag, passwords, options);
    const leaf = chains.findLeaf(bag, open);
    const alias = bag.friendlyName ?? leaf?.friendlyName ?? '';
    return { type: 'key', alias, chain: chains.from(leaf), encrypted: bag.type !== PKCS12_OIDS.keyBag, open };
  });
  const chained = new CertificatePool(keys.flatMap(({ chain }) => chain));
  const alone = certificates
    .filter(({ isTrusted, certificate }) => isTrusted || !chained.has(certificate))
    .map(({ friendlyName = '', certificate }): Entry => ({ type: 'certificate', alias: friendlyName, certificate }));
  const others = bags.filter((bag) => !holdsKey(bag) && !holdsCertificate(bag)).map(otherEntry);
  return { entries: [...keys, ...alone, ...others], isVerified };
}

function holdsKey({ type }: Bag): boolean {
  return type === PKCS12_OIDS.keyBag || type === PKCS12_OIDS.shroudedKeyBag;
}

function holdsCertificate({ type, value }: Bag): boolean {
  return type === PKCS12_OIDS.certBag && new DerReader(value).enter().oid() === PKCS12_OIDS.x509Certificate;
}

/** Gives what a CertBag or a CRLBag holds. */
function payload({ value }: Bag): Uint8Array {
  return DerReader.parseSequence(value, (fields) => {
    fields.oid();
    return fields.explicit(0, (inner) => inner.octetString());
  });
}

function otherEntry(bag: Bag): Entry {
  const crl = bag.type === PKCS12_OIDS.crlBag ? Crl.fromDer(payload(bag)) : undefined;
  return { type: 'other', alias: bag.friendlyName ?? '', crl };
}

function keyOpener(bag: Bag, passwords: Passwords, options: KeyOptions): KeyEntry['open'] {
  const decode = (der: Uint8Array): PrivateKey => decodePrivateKey('pkcs8', der, options);
  if (bag.type === PKCS12_OIDS.keyBag) return () => decode(bag.value);
  const sealed = DerReader.parse(bag.value, (reader) => readEncryptedKey(reader, passwords.work));
  const what = bag.friendlyName ? `the key ${quote(bag.friendlyName)}` : 'the key in the PKCS#12 file';
  return (password) =>
    withSecret(unseal(what, sealed, password === undefined ? passwords : new Passwords({ password })), decode);
}

/** PKCS#12 holds certificates in no order, so each key's chain has to be put together. */
class Chains {
  readonly #bags: readonly CertificateBag[];
  readonly #byKeyId: Map<string | undefined, CertificateBag>;
  readonly #pool: CertificatePool;
  readonly #steps = new Budget('the work of matching keys with certificates', X509_LIMITS.searchSteps);

  constructor(bags: readonly CertificateBag[]) {
    this.#bags = bags.filter(({ isTrusted }) => !isTrusted);
    this.#byKeyId = new Map(bags.toReversed().map((bag) => [bag.localKeyId, bag]));
    // Where a CA has been renewed, the certificate that was stored with the key comes before a trusted namesake.
    this.#pool = new CertificatePool(
      bags.toSorted((a, b) => Number(!!a.isTrusted) - Number(!!b.isTrusted)).map((bag) => bag.certificate),
    );
  }

  /** Goes by the key's identifier, or else by the key itself, or else by its name. */
  findLeaf({ localKeyId, friendlyName }: Bag, open: KeyEntry['open']): CertificateBag | undefined {
    const identified = localKeyId && this.#byKeyId.get(localKeyId);
    if (identified || this.#bags.length === 0) return identified || undefined;
    this.#steps.spend(this.#bags.length);
    const key = attempt(open);
    if (key instanceof Error) return this.#bags.find((bag) => friendlyName && bag.friendlyName === friendlyName);
    const publicKey = key.getPublicKey();
    key.destroy();
    return this.#bags.find(({ certificate }) => publicKey?.equals(attempt(() => certificate.publicKey)));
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
    const candidates = this.#pool.withSubject(child.issuer);
    this.#steps.spend(candidates.length);
    const isNew = (candidate: Certificate): boolean => !chain.some((each) => each.equals(candidate));
    return candidates.find((candidate) => !namesAnotherKey(child, candidate) && isNew(candidate));
  }
}
