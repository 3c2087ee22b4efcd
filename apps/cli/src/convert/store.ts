import { type Certificate, type Item, KeyStore } from '@anycurve/x509';
import { chainFinder, identityOf } from '../certificates/chains.ts';
import { certificatesOf, ofType } from '../load/items.ts';
import { certificateFinder, certificateOf } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';

/** Gives each private key its chain, and makes the other certificates trusted entries. Aliases are kept. */
export function toKeyStore(items: readonly Item[], newAlias: string | undefined): KeyStore {
  const store = new KeyStore();
  const certificates = certificatesOf(items);
  const [findCertificate, findChain] = [certificateFinder(certificates), chainFinder(certificates)];
  // Two entries may have one key and different certificates.
  const firstUnder = new Map(
    ofType(items, 'certificate')
      .toReversed()
      .map((item) => [item.alias, item.certificate]),
  );
  const chained = new Set<string>();
  for (const { key, alias } of ofType(items, 'privateKey')) {
    const publicKey = key.getPublicKey();
    const first = alias === undefined ? undefined : firstUnder.get(alias);
    const own = publicKey && (certificateOf(publicKey, first ? [first] : []) ?? findCertificate(publicKey));
    if (!own && certificates.length > 0 && alias === undefined) {
      throw new UsageError(`the ${key} belongs to none of the certificates`);
    }
    const chain = own ? findChain(own) : [];
    store.setKeyEntry(freeAlias(store, newAlias ?? alias ?? commonName(own) ?? 'key'), key, chain);
    for (const each of chain) chained.add(identityOf(each));
  }
  const keyAliases = new Set(ofType(items, 'privateKey').map(({ alias }) => alias));
  for (const { certificate, alias } of ofType(items, 'certificate')) {
    // A certificate that had an entry of its own keeps it, even if it is also in a chain.
    const hadEntry = alias !== undefined && !keyAliases.has(alias);
    if (!hadEntry && chained.has(identityOf(certificate))) continue;
    chained.add(identityOf(certificate));
    store.setCertificateEntry(
      freeAlias(store, newAlias ?? alias ?? commonName(certificate) ?? 'certificate'),
      certificate,
    );
  }
  if (newAlias !== undefined && store.size > 1) throw new UsageError(`--out-alias names one entry, not ${store.size}`);
  return store;
}

function commonName(certificate: Certificate | undefined): string | undefined {
  return certificate?.subject.get('CN')?.toLowerCase() || undefined;
}

function freeAlias(store: KeyStore, wanted: string): string {
  return store.containsAlias(wanted) ? freeAlias(store, `${wanted} ${store.size + 1}`) : wanted;
}
