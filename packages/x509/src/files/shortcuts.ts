import type { PrivateKey, PublicKey } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import { invalidArgument, X509Error } from '../errors.ts';
import type { FileContents } from '../formats/blocks.ts';
import { isIndispensable, type SkippedItem } from '../formats/skipped.ts';
import { CertificatePool } from '../path/pool.ts';
import { withFile } from './item-reader.ts';
import type { Item, ItemType } from './items.ts';
import { type KeySource, withContents } from './key-sources.ts';
import { report } from './read-items.ts';
import { checkReadOptions, type ReadOptions } from './read-options.ts';

/**
 * Reads the one private key of a file in any format, of a parsed JWK, or of a `KeyObject`. A file with several is
 * refused, for a guess could be wrong.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { readPrivateKey } from '@anycurve/x509';
 *
 * const key = readPrivateKey(readFileSync('server.key'));
 * const stored = readPrivateKey(readFileSync('store.p12'), { password: 'changeit' });
 * console.log(key.getAlgorithm(), key.equals(stored)); // EC true
 * ```
 * @throws An `X509Error`: `NOT_FOUND` if there is no private key, or `INVALID_ARGUMENT` if there are several. Otherwise
 * what {@link readItems} throws.
 */
export function readPrivateKey(contents: KeySource, options: Omit<ReadOptions, 'types'> = {}): PrivateKey {
  const keys = withContents(contents, (file) => withKinds(file, options, (read) => read(['privateKey'], mayBeTheOne)));
  if (keys.length === 0) throw new X509Error('NOT_FOUND', 'the file holds no private key');
  if (keys.length === 1) return keys[0].key;
  throw invalidArgument(`the file holds ${keys.length} private keys: choose one with readItems or KeyStore`);
}

/**
 * Reads the first public key of a file in any format, of a parsed JWK, or of a `KeyObject`: a key, that of a
 * certificate or request, or half of a private key.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { readPublicKey } from '@anycurve/x509';
 *
 * const certified = readPublicKey(readFileSync('server.pem'));
 * console.log(certified.equals(readPublicKey(readFileSync('server.key')))); // true
 * ```
 * @throws An `X509Error` with `NOT_FOUND` if there is none of these. Otherwise what {@link readItems} throws.
 */
export function readPublicKey(contents: KeySource, options: Omit<ReadOptions, 'types'> = {}): PublicKey {
  const mayBeFirst = (item: SkippedItem): boolean => (item.type === 'certificate' ? item.isHead : mayBeTheOne(item));
  const item = withContents(contents, (file) =>
    withKinds(
      file,
      options,
      (read) =>
        read(['publicKey', 'certificate', 'request'], mayBeFirst).at(0) ?? read(['privateKey'], mayBeFirst).at(0),
    ),
  );
  if (item?.type === 'publicKey') return item.key;
  if (item?.type === 'certificate') return item.certificate.publicKey;
  if (item?.type === 'request') return item.request.publicKey;
  const key = item?.key.getPublicKey();
  item?.key.destroy();
  if (!key) throw new X509Error('NOT_FOUND', 'the file holds no key, certificate or request');
  return key;
}

/**
 * Reads the certificates of a file in any format, key stores included. There must be at least one. They may be a
 * chain, so without `onSkip` the file is refused if its first cannot be read.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { readCertificates } from '@anycurve/x509';
 *
 * const [leaf, issuer] = readCertificates(readFileSync('store.p12'), { password: 'changeit' });
 * console.log(leaf.matchesHost('localhost'), issuer.subject.toString()); // true CN=Example CA
 * ```
 * @throws An `X509Error` with `NOT_FOUND` if there is no certificate. Otherwise what {@link readItems} throws.
 */
export function readCertificates(contents: FileContents, options: Omit<ReadOptions, 'types'> = {}): Certificate[] {
  const items = withKinds(contents, options, (read) => read(['certificate'], (item) => isIndispensable(item, false)));
  // A store holds a CA's certificate for each key under it, and perhaps as a trusted entry too.
  const isStore = items.some(({ format }) => format === 'PKCS#12' || format === 'JKS');
  return isStore ? [...new CertificatePool(certificatesOf(items))] : certificatesOf(items);
}

/**
 * Reads certificates whose order means nothing, such as roots, each once. Any that cannot be read is passed over.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, readRoots, verifyChain } from '@anycurve/x509';
 *
 * const roots = readRoots(readFileSync('ca.pem'));
 * const leaf = Certificate.parse(readFileSync('alice.pem'));
 * console.log(verifyChain(leaf, { roots }).length); // 2
 * ```
 * @throws An `X509Error` with `NOT_FOUND` if there is no certificate. Otherwise what {@link readItems} throws.
 */
export function readRoots(contents: FileContents, options: Omit<ReadOptions, 'types'> = {}): Certificate[] {
  const items = withKinds(contents, options, (read) => read(['certificate'], () => false));
  return [...new CertificatePool(certificatesOf(items))];
}

function certificatesOf(items: readonly { certificate: Certificate }[]): Certificate[] {
  if (items.length === 0) throw new X509Error('NOT_FOUND', 'the file holds no certificate');
  return items.map(({ certificate }) => certificate);
}

/** A damaged or locked key may be the one that was meant. One of a kind that cannot be used here is not. */
function mayBeTheOne({ error }: SkippedItem): boolean {
  return error.code !== 'UNSUPPORTED_ALGORITHM';
}

/** Reads the items of some kinds, and refuses the file if one that was passed over cannot be done without. */
type ReadKinds = <Type extends ItemType>(
  types: readonly Type[],
  mustRefuse: (item: SkippedItem) => boolean,
) => Extract<Item, { type: Type }>[];

function withKinds<Result>(
  contents: FileContents,
  given: Omit<ReadOptions, 'types'>,
  use: (read: ReadKinds) => Result,
): Result {
  const options = { ...given, types: [] };
  checkReadOptions(options);
  return withFile(contents, options, (read) =>
    use((types, mustRefuse) => {
      const { items, skipped } = read(types);
      // With nothing read, all that was passed over is foreign, and the caller reads again or throws.
      if (items.length > 0) report(skipped, options, mustRefuse);
      return items as Extract<Item, { type: (typeof types)[number] }>[];
    }),
  );
}
