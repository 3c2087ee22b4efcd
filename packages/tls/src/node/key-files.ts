import { PrivateKey } from '@anycurve/spi';
import { Certificate, Crl, readCertificates, readItems, readPrivateKey, readRoots as readBundle } from '@anycurve/x509';
import { TlsConfigurationError } from '../common/errors.ts';
import { type Credential, isFileContents, reading } from '../identity/identity.ts';
import { isSet, type OneOrMore, type SecureContextOptions } from './options.ts';

/** A key and its chain, both read. */
export interface KeyAndChain {
  readonly key: PrivateKey;
  readonly chain: readonly Certificate[];
}

/** What a key store holds. */
interface Store {
  readonly credentials: KeyAndChain[];
  readonly certificates: Certificate[];
}

/** Reads `key`, `cert` and `pfx`, and pairs each key with its chain. */
export function readCredentials({ key, cert, pfx, passphrase }: SecureContextOptions): Credential[] {
  const keys = readKeys(key, passphrase);
  const chains = readChains(cert);
  if (keys.length !== chains.length) {
    throw new TlsConfigurationError(
      `key and cert must come in pairs, but there are ${keys.length} keys and ${chains.length} chains`,
    );
  }
  const paired = keys.map((each, index) => ({
    key: each,
    chain: chains.find(([leaf]) => certifies(leaf, each)) ?? chains[index],
  }));
  return [...paired, ...readStores(pfx, passphrase).flatMap(({ credentials }) => credentials)];
}

/** Reads `key`. */
export function readKeys(key: SecureContextOptions['key'], passphrase: string | undefined): PrivateKey[] {
  return reading('key', () =>
    listOf(key).map((each) => {
      if (each instanceof PrivateKey) return each;
      if (isFileContents(each)) return readPrivateKey(each, { password: passphrase });
      if (!isFileContents(each.pem))
        throw new TlsConfigurationError('key must be the contents of a file, or a PrivateKey');
      return readPrivateKey(each.pem, { password: each.passphrase ?? passphrase });
    }),
  );
}

/** Reads `pfx`. */
export function readStores(pfx: SecureContextOptions['pfx'], passphrase: string | undefined): Store[] {
  return reading('pfx', () => listOf(pfx).map((store) => readStore(store, passphrase)));
}

/** Reads `ca`. */
export function readRoots(ca: SecureContextOptions['ca']): Certificate[] {
  return reading('ca', () => listOf(ca).flatMap((each) => (each instanceof Certificate ? each : readBundle(each))));
}

/** Reads `crl`. */
export function readCrls(crl: SecureContextOptions['crl']): Crl[] {
  return reading('crl', () => listOf(crl).flatMap((each) => (each instanceof Crl ? each : Crl.parseAll(each))));
}

/** Reads `cert`. */
export function readChains(cert: SecureContextOptions['cert']): Certificate[][] {
  const given = listOf(cert);
  if (given.length > 0 && given.every((each) => each instanceof Certificate)) return [given];
  return reading('cert', () => given.map(certificatesOf));
}

function readStore(
  store: string | Uint8Array | { buf: string | Uint8Array; passphrase?: string },
  passphrase = '',
): Store {
  const items = isFileContents(store)
    ? readItems(store, { password: passphrase })
    : readItems(store.buf, { password: store.passphrase ?? passphrase });
  const certificates = items.flatMap((item) => (item.type === 'certificate' ? item.certificate : []));
  const keys = items.flatMap((item) => (item.type === 'privateKey' ? item.key : []));
  if (keys.length === 0) throw new TlsConfigurationError('pfx holds no private key');
  const credentials = keys.map((key) => {
    const leaf = certificates.find((certificate) => certifies(certificate, key));
    if (!leaf) throw new TlsConfigurationError('pfx holds a key without its certificate');
    return { key, chain: chainFrom(leaf, certificates) };
  });
  return { credentials, certificates };
}

/** A store keeps its certificates in any order. */
function chainFrom(leaf: Certificate, certificates: readonly Certificate[]): Certificate[] {
  const others = certificates.filter((each) => each !== leaf);
  const issuer = leaf.isSelfIssued ? undefined : others.find(({ subject }) => subject.equals(leaf.issuer));
  return issuer ? [leaf, ...chainFrom(issuer, others)] : [leaf];
}

/** Whether a certificate is for a key, as far as the key shows its public half. */
export function certifies(certificate: Certificate, key: PrivateKey): boolean {
  return reading('cert', () => key.getPublicKey()?.equals(certificate.publicKey) ?? false);
}

function certificatesOf(given: string | Uint8Array | Certificate): Certificate[] {
  return given instanceof Certificate ? [given] : readCertificates(given);
}

/** Returns the values of an option that takes one or several. */
export function listOf<Value>(value: OneOrMore<Value> | undefined): Value[] {
  if (!isSet(value)) return [];
  return Array.isArray(value) ? [...value] : [value as Value];
}
