import { DerReader } from '@anycurve/der';
import type { PrivateKey } from '@anycurve/spi';
import { withSecret } from '../bytes.ts';
import { Certificate } from '../certificate.ts';
import { Crl } from '../crl.ts';
import { readEncryptedKey, unseal } from '../encryption/decrypt.ts';
import type { Passwords } from '../encryption/passwords.ts';
import { decodePrivateKey, type KeyCount, type KeyOptions } from '../keys.ts';
import { quote } from '../names/printable.ts';
import { CertificatePool } from '../path/pool.ts';
import type { Entry, KeyEntry, LoadedStore } from './entries.ts';
import { Chains } from './pkcs12-chains.ts';
import { PKCS12_OIDS } from './pkcs12-format.ts';
import { type Bag, readPkcs12Bags } from './pkcs12-read.ts';

/** Reads a PKCS#12 file as Java sees it: each key with its chain, and the other certificates on their own. */
export function readPkcs12(
  bytes: Uint8Array,
  passwords: Passwords,
  options: KeyOptions,
  keyCount: KeyCount,
): LoadedStore {
  const { bags, isVerified } = readPkcs12Bags(bytes, passwords);
  const certificates = bags
    .filter(holdsCertificate)
    .map((bag) => ({ ...bag, certificate: Certificate.fromDer(payload(bag), options) }));
  const chains = new Chains(certificates, keyCount);
  const keys = bags.filter(holdsKey).map((bag): KeyEntry => {
    const open = keyOpener(bag, options);
    const leaf = chains.findLeaf(bag, () => open(passwords));
    const alias = bag.friendlyName ?? leaf?.friendlyName ?? '';
    return { type: 'key', alias, chain: chains.from(leaf), encrypted: bag.type !== PKCS12_OIDS.keyBag, open };
  });
  const chained = new CertificatePool(keys.flatMap(({ chain }) => chain));
  const alone = certificates
    .filter(({ isTrusted, certificate }) => isTrusted || !chained.has(certificate))
    .map(({ friendlyName = '', certificate, isTrusted }): Entry => ({
      type: 'certificate',
      alias: friendlyName,
      certificate,
      isStray: !isTrusted && keys.length > 0,
    }));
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

function keyOpener(bag: Bag, options: KeyOptions): KeyEntry['open'] {
  const decode = (der: Uint8Array): PrivateKey => decodePrivateKey('pkcs8', der, options);
  if (bag.type === PKCS12_OIDS.keyBag) return () => decode(bag.value);
  const sealed = DerReader.parse(bag.value, readEncryptedKey);
  const what = bag.friendlyName ? `the key ${quote(bag.friendlyName)}` : 'the key in the PKCS#12 file';
  return (passwords) => withSecret(unseal(what, sealed, passwords), decode);
}
