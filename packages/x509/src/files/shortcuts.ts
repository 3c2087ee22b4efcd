import type { PrivateKey, PublicKey } from '@anycurve/spi';
import type { Certificate } from '../certificate.ts';
import { invalidArgument, X509Error } from '../errors.ts';
import type { FileContents } from './blocks.ts';
import { readItems, type ReadOptions } from './read-items.ts';

/** Reads the one private key of a file in any format. A file with several is refused, for a guess could be wrong. */
export function readPrivateKey(contents: FileContents, options: Omit<ReadOptions, 'types'> = {}): PrivateKey {
  const keys = readItems(contents, { ...options, types: ['privateKey'] }).filter((item) => item.type === 'privateKey');
  if (keys.length === 0) throw new X509Error('NOT_FOUND', 'the file holds no private key');
  if (keys.length === 1) return keys[0].key;
  throw invalidArgument(`the file holds ${keys.length} private keys: choose one with readItems or KeyStore`);
}

/** Reads the first public key of a file in any format: a key, that of a certificate or request, or half of a private key. */
export function readPublicKey(contents: FileContents, options: Omit<ReadOptions, 'types'> = {}): PublicKey {
  const [item] = readItems(contents, { ...options, types: ['publicKey', 'certificate', 'request'] });
  if (item?.type === 'publicKey') return item.key;
  if (item?.type === 'certificate') return item.certificate.publicKey;
  if (item?.type === 'request') return item.request.publicKey;
  const [secret] = readItems(contents, { ...options, types: ['privateKey'] }).filter(
    (each) => each.type === 'privateKey',
  );
  const key = secret?.key.getPublicKey();
  secret?.key.destroy();
  if (!key) throw new X509Error('NOT_FOUND', 'the file holds no key, certificate or request');
  return key;
}

/** Reads the certificates of a file in any format, key stores included. There must be at least one. */
export function readCertificates(contents: FileContents, options: Omit<ReadOptions, 'types'> = {}): Certificate[] {
  const items = readItems(contents, { ...options, types: ['certificate'] }).filter(
    (item) => item.type === 'certificate',
  );
  if (items.length === 0) throw new X509Error('NOT_FOUND', 'the file holds no certificate');
  return items.map(({ certificate }) => certificate);
}
