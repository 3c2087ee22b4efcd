// How the files of `store add` become one entry.
import type { PrivateKey } from '@anycurve/spi';
import { type Certificate, type Item, PasswordError } from '@anycurve/x509';
import type { StoreFile } from '@anycurve/x509/internal';
import { chainFrom, distinct } from '../certificates/chains.ts';
import { refusalOf } from '../load/file.ts';
import { certificatesOf, loadContents, notFound, ofType, usableItems, withAlias } from '../load/items.ts';
import { certificateOf, publicHalf } from '../load/keys.ts';
import { isInScope } from '../load/unsupported.ts';
import { causesOf, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** A key with its chain, or a trusted certificate. */
export type NewEntry = Parameters<StoreFile['set']>[0];

/** What the files hold. */
export interface Parts {
  key: PrivateKey | undefined;
  certificates: Certificate[];
}

const TYPES = ['privateKey', 'certificate'] as const;
const CHOOSE = 'give only one, or choose an entry of a store with --from-alias';

/** Reads files that hold at most one private key among them. */
export async function loadParts(shell: Shell, sources: readonly string[]): Promise<Parts> {
  const files: Item[][] = [];
  for (const source of sources) {
    const items = await loadSource(shell, source).catch((cause: unknown) => {
      throw withOwnRemedy(source, cause);
    });
    files.push(items);
  }
  const keys = ofType(files.flat(), 'privateKey');
  if (keys.length > 1) throw new UsageError(`an entry holds one private key, not ${keys.length}: ${CHOOSE}`);
  return { key: keys.at(0)?.key, certificates: distinct(certificatesOf(files.flat())) };
}

async function loadSource(shell: Shell, source: string): Promise<Item[]> {
  const contents = await loadContents(shell, source, TYPES);
  // If a key such as DSA were passed over, its certificate would become a trusted entry.
  const unusable = contents.skipped.find((item) => item.type === 'privateKey' && isInScope(shell, item));
  if (unusable) throw refusalOf(shell, source, unusable);
  const items = usableItems(shell, source, TYPES, contents);
  if (items.length === 0) throw await notFound(shell, source, 'private key or certificate');
  return withAlias(shell, source, items);
}

/** The usual remedy is --password, which here is the store's. That of --key-password holds as it is. */
function withOwnRemedy(source: string, cause: unknown): unknown {
  const shut = causesOf(cause).findLast((each) => each instanceof PasswordError);
  if (!shut || shut.message.includes('--key-password')) return cause;
  const fault = shut.code === 'WRONG_PASSWORD' ? 'wrong password' : 'it is encrypted';
  return new UsageError(`${inputName(source)}: ${fault}: give its password with --from-password SOURCE`, { cause });
}

/** Makes one entry: the key with its chain, or else the certificate. */
export function toEntry(alias: string, { key, certificates }: Parts): NewEntry {
  if (!key) {
    if (certificates.length === 1) return { type: 'certificate', alias, certificate: certificates[0] };
    throw new UsageError(`an entry without a key holds one certificate, not ${certificates.length}: ${CHOOSE}`);
  }
  const own = certificateOf(publicHalf(alias, key), certificates);
  if (!own) throw new UsageError(`the ${key} needs its certificate, which is in none of the files`);
  return { type: 'key', alias, key, chain: chainFrom(own, certificates) };
}

/** Gives a key of a store the certificate that a CA has sent for it. The store supplies issuers that the files lack. */
export function withNewChain(store: StoreFile, alias: string, key: PrivateKey, given: Certificate[]): NewEntry {
  const own = certificateOf(publicHalf(alias, key), given);
  if (!own) throw new UsageError(`"${alias}" is a key, which would be lost: none of the certificates is for that key`);
  const chain = chainFrom(own, given);
  const stored = store.entries.flatMap((entry) => {
    if (entry.type === 'key') return entry.chain.slice(1);
    return entry.type === 'certificate' ? [entry.certificate] : [];
  });
  return { type: 'key', alias, key, chain: distinct([...chain, ...chainFrom(chain[chain.length - 1], stored)]) };
}
