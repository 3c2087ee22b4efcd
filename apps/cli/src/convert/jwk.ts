import { JWKKeySpec, type Key, KeyFactory, type PrivateKey, type PublicKey } from '@anycurve/spi';
import type { Certificate, Item } from '@anycurve/x509';
import { chainFinder, identityOf, leavesOf } from '../certificates/chains.ts';
import { certificatesOf, ofType } from '../load/items.ts';
import { certificateFinder } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import { formatJson } from '../shell/text.ts';

/** Writes a JWK, or a JWK set. Certificates go into the `x5c` of their key (RFC 7517 §4.7). */
export function toJwk(items: readonly Item[], kid: string | undefined): string {
  const certificates = certificatesOf(items);
  const [findCertificate, findChain] = [certificateFinder(certificates), chainFinder(certificates)];
  const keyed = [...ofType(items, 'privateKey'), ...ofType(items, 'publicKey')].map(({ type, key, alias }) => {
    const publicKey = (type === 'publicKey' ? key : (key as PrivateKey).getPublicKey()) as PublicKey;
    return { key: key as Key, alias, own: findCertificate(publicKey) };
  });
  const chainOf = (own: Certificate | undefined): Certificate[] => (own ? findChain(own) : []);
  const used = new Set(keyed.flatMap(({ own }) => chainOf(own)).map(identityOf));
  const unkeyed = leavesOf(certificates)
    .filter((leaf) => !used.has(identityOf(leaf)))
    .map((own) => ({ key: own.publicKey, alias: undefined, own }));
  const keys = [...keyed, ...unkeyed].map(({ key, alias, own }) => ({
    ...KeyFactory.getInstance(key.getAlgorithm()).getKeySpec(key, JWKKeySpec).getJWK(),
    kid: kid ?? alias,
    x5c: own && chainOf(own).map(({ der }) => Buffer.from(der).toString('base64')),
  }));
  if (kid !== undefined && keys.length > 1) throw new UsageError(`--out-alias names one key, not ${keys.length}`);
  return formatJson(keys.length === 1 ? keys[0] : { keys });
}
