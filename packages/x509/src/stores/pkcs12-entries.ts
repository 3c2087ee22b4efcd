import { DerReader } from '@anycurve/der';
import { Certificate } from '../certificates/certificate.ts';
import { Crl } from '../certificates/crl.ts';
import { readEncryptedKey, unseal } from '../encryption/decrypt.ts';
import type { Passwords } from '../encryption/passwords.ts';
import { attempt, quote, reading, X509Error } from '../errors.ts';
import { attemptItem } from '../formats/skipped.ts';
import type { KeyLimitOptions } from '../keys/budget.ts';
import type { KeyOptions } from '../keys/decode.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
import { CertificatePool } from '../path/pool.ts';
import { type Entry, type KeyEntry, type LoadedStore, secretKeyError } from './entries.ts';
import { Chains } from './pkcs12-chains.ts';
import { PKCS12_OIDS } from './pkcs12-format.ts';
import { type Bag, type Pkcs12Contents, readPkcs12Bags } from './pkcs12-read.ts';

/** An entry, the bag that it came from, and for a key the bag of its certificate. */
export type BagEntry = Entry & { bag?: Bag; leaf?: Bag };

/** Reads a PKCS#12 file as Java sees it: each key with its chain, and the other certificates on their own. */
export function readPkcs12(
  bytes: Uint8Array,
  passwords: Passwords,
  options: KeyOptions & KeyLimitOptions,
): LoadedStore {
  return entriesOfBags(readPkcs12Bags(bytes, passwords), passwords, options);
}

/** Sorts bags into entries. */
export function entriesOfBags(
  { bags, shutParts, isVerified }: Pkcs12Contents,
  passwords: Passwords,
  options: KeyOptions & KeyLimitOptions,
): { entries: BagEntry[]; isVerified: boolean } {
  const parsed = bags
    .filter(holdsCertificate)
    .map((bag) => ({ bag, value: attemptItem(() => Certificate.fromDer(payload(bag), options)) }));
  const certificates = parsed.flatMap(({ bag, value }) =>
    value instanceof Certificate ? { ...bag, certificate: value } : [],
  );
  const damaged = new Map(
    parsed.flatMap(({ bag, value }) => (value instanceof X509Error ? [[bag, value] as const] : [])),
  );
  const keyBags = bags.filter(holdsKey);
  // Each key may have to be compared with each damaged certificate.
  checkLimit('the work of matching keys with certificates', keyBags.length * damaged.size, X509_LIMITS.searchSteps);
  const chains = new Chains(certificates, keyBags);
  const leaves = chains.findLeaves(keyBags, (bag) => decryptKey(bag, passwords), options);
  const keys = keyBags.map((bag, index): KeyEntry & BagEntry => {
    const leaf = leaves[index];
    const alias = bag.friendlyName ?? leaf?.friendlyName ?? '';
    const chainFaults = leaf ? [] : takeDamagedLeaf(bag, damaged);
    return {
      type: 'key',
      alias,
      bag,
      leaf,
      chain: chains.from(leaf),
      chainFaults,
      encrypted: bag.type !== PKCS12_OIDS.keyBag,
      decrypt: (given) => decryptKey(bag, given),
    };
  });
  const chained = new CertificatePool(keys.flatMap(({ chain }) => chain));
  const alone = certificates
    .filter(({ isTrusted, certificate }) => isTrusted || !chained.has(certificate))
    .map((bag): BagEntry => ({
      type: 'certificate',
      alias: bag.friendlyName ?? '',
      bag,
      certificate: bag.certificate,
      isStray: !bag.isTrusted && keys.length > 0,
    }));
  const others = bags
    .filter((bag) => !holdsKey(bag) && !holdsCertificate(bag))
    .map((bag) => ({ ...otherEntry(bag), bag }));
  const unread = Array.from(damaged, ([bag, error]): BagEntry => ({
    type: 'unread',
    alias: bag.friendlyName ?? '',
    bag,
    kind: 'certificate',
    error,
  }));
  // A part that stays shut may hold a key's certificate, so it comes before those that could be taken for that.
  const parts = shutParts.map((error): Entry => ({ type: 'unread', alias: '', kind: 'bundle', error }));
  return { entries: [...keys, ...parts, ...alone, ...unread, ...others], isVerified };
}

/** A key without a certificate lays claim to a damaged one that nothing shows to be another's. */
function takeDamagedLeaf({ localKeyId }: Bag, damaged: Map<Bag, X509Error>): X509Error[] {
  for (const [bag, error] of damaged) {
    if (bag.isTrusted || bag.localKeyId !== localKeyId) continue;
    damaged.delete(bag);
    return [error];
  }
  return [];
}

/** Tells whether a bag holds a private key. */
export function holdsKey({ type }: Bag): boolean {
  return type === PKCS12_OIDS.keyBag || type === PKCS12_OIDS.shroudedKeyBag;
}

/** Tells whether a bag claims to hold an X.509 certificate. */
export function holdsCertificate({ type, value }: Bag): boolean {
  if (type !== PKCS12_OIDS.certBag) return false;
  const kind = attempt(() => new DerReader(value).enter().oid());
  return kind instanceof Error || kind === PKCS12_OIDS.x509Certificate;
}

/** Gives what a CertBag, a CRLBag or a SecretBag holds. */
export function payload({ value }: Bag): Uint8Array {
  return DerReader.parseSequence(value, (fields) => {
    fields.oid();
    return fields.explicit(0, (inner) => inner.octetString());
  });
}

function otherEntry(bag: Bag): Entry {
  const alias = bag.friendlyName ?? '';
  if (bag.type === PKCS12_OIDS.secretBag) return { type: 'unread', alias, kind: 'secretKey', error: secretKeyError() };
  if (bag.type !== PKCS12_OIDS.crlBag) {
    const error = new X509Error('UNSUPPORTED_FORMAT', `this kind of bag (${bag.type}) is not supported`);
    return { type: 'unread', alias, kind: 'other', error };
  }
  const crl = attemptItem(() => Crl.fromDer(payload(bag)));
  return crl instanceof Crl ? { type: 'crl', alias, crl } : { type: 'unread', alias, kind: 'crl', error: crl };
}

function decryptKey({ type, value, friendlyName }: Bag, passwords: Passwords): Uint8Array {
  if (type === PKCS12_OIDS.keyBag) return new Uint8Array(value);
  const what = friendlyName ? `the key ${quote(friendlyName)}` : 'the key in the PKCS#12 file';
  const sealed = reading(what, () => DerReader.parse(value, readEncryptedKey));
  return unseal(what, sealed, passwords);
}
