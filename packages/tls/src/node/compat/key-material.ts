// Reads `key`, `cert`, `pfx`, `ca` and `crl` as node:tls does: with its types, its leniency and its codes.
import { BoundedCache } from '@anycurve/internal/cache';
import { PrivateKey } from '@anycurve/spi';
import { Certificate, Crl, X509Error } from '@anycurve/x509';
import { TlsConfigurationError } from '../../common/errors.ts';
import {
  certifies,
  type KeyAndChain,
  listOf,
  readChains,
  readCrls,
  readKeys,
  readRoots,
  readStores,
} from '../key-files.ts';
import { isSet } from '../options.ts';
import { fileContents, nodeError, requireType } from './arguments.ts';
import type { SecureContextOptions } from './options.ts';

type Failure = [code: string, reason: string];

const NO_START_LINE: Failure = ['ERR_OSSL_PEM_NO_START_LINE', 'PEM routines::no start line'];
const UNSUPPORTED: Failure = ['ERR_OSSL_UNSUPPORTED', 'DECODER routines::unsupported'];
const BAD_DECRYPT: Failure = ['ERR_OSSL_BAD_DECRYPT', 'Provider routines::bad decrypt'];
const MISMATCH: Failure = ['ERR_OSSL_X509_KEY_VALUES_MISMATCH', 'x509 certificate routines::key values mismatch'];
const BAD_CRL: Failure = ['ERR_CRYPTO_OPERATION_FAILED', 'Failed to parse CRL'];
const BAD_STORE: Failure = ['ERR_CRYPTO_OPERATION_FAILED', 'Unable to load PFX certificate'];
const BAD_MAC: Failure = ['ERR_CRYPTO_OPERATION_FAILED', 'mac verify failure'];

/** node:https makes a context for each connection, and `ca` often holds all of `rootCertificates`. */
const REMEMBERED_FILES = 512;
const REMEMBERED_CHARACTERS = 2 ** 20;
const authorityFiles = new BoundedCache<string, Certificate[]>(REMEMBERED_FILES, REMEMBERED_CHARACTERS);

/** Only `register` lets `key` name a key on a token, since that loads a module. `leaf` is at the same place in `cert`. */
export const keySources: {
  token?: (key: string | Uint8Array, pin?: string, leaf?: Certificate) => PrivateKey | undefined;
} = {};

/** Reads `ca`. As in Node, a file without a certificate adds none. */
export function readAuthorities(ca: SecureContextOptions['ca']): Certificate[] {
  return listOf(ca).flatMap((each) => {
    if (each instanceof Certificate) return each;
    const contents = fileContents('options.ca', each);
    if (typeof contents !== 'string') return rootsIn(contents);
    return authorityFiles.get(contents) ?? authorityFiles.set(contents, rootsIn(contents), contents.length);
  });
}

/** Reads `crl`. */
export function readRevocations(crl: SecureContextOptions['crl']): Crl[] | undefined {
  const files = listOf(crl).map((each) => (each instanceof Crl ? each : fileContents('options.crl', each)));
  return files.length > 0 ? failingAs(() => readCrls(files), BAD_CRL) : undefined;
}

/** Reads `key` and `cert`. As in Node, one without the other is no error, and is of no use. */
export function readPairs({ key, cert, passphrase }: SecureContextOptions): KeyAndChain[] {
  const files = listOf(cert || undefined).map((each) =>
    each instanceof Certificate ? each : fileContents('options.cert', each),
  );
  const chains = failingAs(() => readChains(files), NO_START_LINE);
  const keys = listOf(key || undefined).flatMap((each, index) =>
    readKey(each, Array.isArray(key), passphrase, chains.at(index)?.[0]),
  );
  return keys.flatMap((each, index) => {
    // A key on a token may not show its public half.
    const chain = each.getPublicKey() ? chains.find(([leaf]) => certifies(leaf, each)) : chains.at(index);
    if (chain) return { key: each, chain };
    if (chains.length === 0) return [];
    throw failure(
      MISMATCH,
      new TlsConfigurationError('key belongs to no certificate that is first in a chain of cert'),
    );
  });
}

/** Reads `pfx`. Node trusts every certificate in it that is not for one of its keys. */
export function readPfx({ pfx, passphrase }: SecureContextOptions): { pairs: KeyAndChain[]; trusted: Certificate[] } {
  const stores = listOf(pfx).flatMap((each) => {
    const entry = each as { buf?: unknown; passphrase?: string };
    const password = entry.passphrase || passphrase || undefined;
    const read = (): ReturnType<typeof readStores> =>
      readStores(fileContents('options.pfx', entry.buf || each), password?.toString());
    return failingAs(read, BAD_STORE, BAD_MAC);
  });
  const pairs = stores.flatMap(({ credentials }) => credentials);
  const certificates = stores.flatMap((store) => store.certificates);
  return { pairs, trusted: certificates.filter((each) => !pairs.some(({ chain }) => chain[0] === each)) };
}

function readKey(given: unknown, isInList: boolean, sharedPassphrase?: string, leaf?: Certificate): PrivateKey[] {
  const entry = (isInList ? given : undefined) as { pem?: unknown; passphrase?: string } | undefined;
  const { pem = given, passphrase = sharedPassphrase } = entry ?? {};
  if (pem instanceof PrivateKey) return [pem];
  const contents = fileContents('options.key', pem);
  if (isSet(passphrase)) requireType('options.passphrase', passphrase, 'string');
  const onToken = keySources.token?.(contents, passphrase ?? undefined, leaf);
  if (onToken) return [onToken];
  return failingAs(() => readKeys(contents, passphrase ?? undefined), UNSUPPORTED, BAD_DECRYPT);
}

function rootsIn(contents: string | Uint8Array): Certificate[] {
  try {
    return readRoots(contents);
  } catch (error) {
    if (error instanceof TlsConfigurationError) return [];
    throw error;
  }
}

function failingAs<Value>(read: () => Value, unreadable: Failure, locked = unreadable): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof TlsConfigurationError)) throw error;
    const isLocked = error.cause instanceof X509Error && error.cause.code.includes('PASSWORD');
    throw failure(isLocked ? locked : unreadable, error);
  }
}

function failure([code, reason]: Failure, cause: Error): Error {
  return nodeError(code, `${reason}: ${cause.message}`, cause);
}
