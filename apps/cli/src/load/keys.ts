import { toHex } from '@anycurve/internal/bytes';
import type { PrivateKey, PublicKey } from '@anycurve/spi';
import type { Certificate, Item } from '@anycurve/x509';
import { chainFrom, leavesOf } from '../certificates/chains.ts';
import { blaming, UsageError } from '../shell/errors.ts';
import { inputName, isTokenUri } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { certificatesOf, listAliases, loadItems, notFound, ofType, withAlias } from './items.ts';

/** A private key with its certificates, its own first. */
export interface Credential {
  key: PrivateKey;
  chain: Certificate[];
}

/** Reads the one private key that a KEY stands for. */
export async function loadPrivateKey(shell: Shell, source: string, remedy = ''): Promise<PrivateKey> {
  return choosePrivateKey(shell, source, await loadItems(shell, source, ['privateKey']), remedy);
}

async function choosePrivateKey(
  shell: Shell,
  source: string,
  found: readonly Item[],
  remedy: string,
): Promise<PrivateKey> {
  const items = withAlias(shell, source, ofType(found, 'privateKey'));
  if (items.length === 0) throw await notFound(shell, source, 'private key', remedy);
  if (items.length > 1) throw ambiguous(source, items, 'private keys');
  return items[0].key;
}

/** Reads a public key: as such, from a request, from the leaf of a chain, or as the half of a private key. */
export async function loadPublicKey(shell: Shell, source: string): Promise<PublicKey> {
  const items = withAlias(shell, source, await loadItems(shell, source, ['publicKey', 'request', 'certificate']));
  const holders = [
    ...ofType(items, 'publicKey').map(({ key }) => ({ publicKey: key })),
    ...ofType(items, 'request').map(({ request }) => request),
    ...leavesOf(certificatesOf(items)),
  ];
  if (holders.length === 0) {
    const secrets = withAlias(shell, source, await loadItems(shell, source, ['privateKey']));
    if (secrets.length === 0) throw await notFound(shell, source, 'key, certificate or request');
    if (secrets.length > 1) throw ambiguous(source, secrets, 'keys');
    return publicHalf(source, secrets[0].key);
  }
  const [key, ...others] = await blaming(inputName(source), () => holders.map(({ publicKey }) => publicKey));
  if (others.some((other) => !other.equals(key))) throw ambiguous(source, items, 'keys');
  return key;
}

/** The public key of a private one. Only a token may not know it. */
export function publicHalf(source: string, key: PrivateKey): PublicKey {
  const publicKey = key.getPublicKey();
  if (!publicKey)
    throw new UsageError(`${inputName(source)}: the token has neither a public key nor a certificate for this key`);
  return publicKey;
}

/** Reads certificates, in any order, and their key: that of the option `keyFlag`, or else the one beside them. */
export async function loadCredential(
  shell: Shell,
  chainSource: string,
  given: string | undefined,
  keyFlag: string,
  chainRemedy = '',
): Promise<Credential> {
  const keySource = given ?? chainSource;
  // A store that holds both is opened once, since that may take a second.
  const isOneFile = keySource === chainSource && !isTokenUri(keySource);
  const items = await loadItems(shell, chainSource, isOneFile ? ['certificate', 'privateKey'] : ['certificate']);
  const certificates = certificatesOf(items);
  if (certificates.length === 0) throw await notFound(shell, chainSource, 'certificate', chainRemedy);
  const keys = isOneFile ? items : await loadItems(shell, keySource, ['privateKey']);
  const key = await choosePrivateKey(shell, keySource, keys, given === undefined ? `: give it with ${keyFlag}` : '');
  const publicKey = key.getPublicKey();
  const own = publicKey ? certificateOf(publicKey, certificates) : leavesOf(certificates)[0];
  if (own) return { key, chain: chainFrom(own, certificates) };
  // A certificate whose key cannot be read has a better message.
  await blaming(inputName(chainSource), () => certificates[0].publicKey);
  throw new UsageError(
    `${inputName(keySource)}: the key does not belong to a certificate in ${inputName(chainSource)}`,
  );
}

/** Finds the certificate of a key. Of several, it takes the one that is valid longest. */
export function certificateOf(key: PublicKey, certificates: readonly Certificate[]): Certificate | undefined {
  const isOwn = (certificate: Certificate): boolean => {
    try {
      return certificate.publicKey.equals(key);
    } catch {
      return false;
    }
  };
  return certificates.filter(isOwn).sort((a, b) => b.notAfter.getTime() - a.notAfter.getTime())[0];
}

/** Makes a function that does what `certificateOf` does, for many keys. It looks first for the key's own encoding. */
export function certificateFinder(certificates: readonly Certificate[]): (key: PublicKey) => Certificate | undefined {
  const byExpiry = certificates.toReversed().sort((a, b) => a.notAfter.getTime() - b.notAfter.getTime());
  const byEncoding = new Map(byExpiry.map((each) => [toHex(each.publicKeyInfo), each]));
  return (key) => byEncoding.get(toHex(key.getEncoded())) ?? certificateOf(key, certificates);
}

function ambiguous(source: string, items: readonly Item[], what: string): UsageError {
  const aliases = listAliases(items);
  const remedy = aliases ? `choose one of ${aliases} with --alias` : 'give a file with only the one that you mean';
  return new UsageError(`${inputName(source)}: it holds several ${what}: ${remedy}`);
}
