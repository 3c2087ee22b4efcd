import { type Item, PasswordError } from '@anycurve/x509';
import type { StoreFile } from '@anycurve/x509/internal';
import { chainFrom, distinct } from '../certificates/chains.ts';
import { certificatesOf, loadItems, notFound, ofType, withAlias } from '../load/items.ts';
import { certificateOf, publicHalf } from '../load/keys.ts';
import { editStore } from '../load/store.ts';
import { causesOf, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import { Shell } from '../shell/shell.ts';
import { count } from '../shell/text.ts';

interface Options {
  alias: string;
  force?: boolean;
  fromAlias?: string;
  fromPassword?: string;
}

type NewEntry = Parameters<StoreFile['set']>[0];

const CHOOSE = 'give only one, or choose an entry of a store with --from-alias';

/** `anycurve store add STORE FILE...` */
export async function run(shell: Shell, options: Options, path: string, sources: string[]): Promise<void> {
  const { alias, force, fromAlias, fromPassword } = options;
  const password =
    (await shell.passwords.read('--from-password', fromPassword)) ??
    (await shell.passwords.read('--password', shell.options.password));
  // Here --alias and --password are those of the store, so the files are read under options of their own.
  const files = new Shell(shell.io, {
    ...shell.options,
    alias: fromAlias,
    password: password === undefined ? undefined : `pass:${password}`,
  });
  await files.perform(async () => {
    const items: Item[][] = [];
    for (const source of sources) items.push(await loadSource(files, source));
    const entry = toEntry(items.flat(), alias, sources[0]);
    await editStore(shell, path, (store) => {
      if (!force && store.find(alias)) throw new UsageError(`the alias "${alias}" is taken: add --force to replace it`);
      return store.set(entry);
    });
    const unused = entry.type === 'key' ? distinct(certificatesOf(items.flat())).length - entry.chain.length : 0;
    if (unused > 0) shell.note(`anycurve: left out: ${count(unused, 'certificate')} outside the key's chain`);
  });
}

async function loadSource(shell: Shell, source: string): Promise<Item[]> {
  const items = await loadItems(shell, source, ['privateKey', 'certificate']).catch((cause: unknown) => {
    const shut = causesOf(cause).findLast((each) => each instanceof PasswordError);
    // A key with a password of its own in a store has its remedy already.
    if (!shut || /--key-password/.test(shut.message)) throw cause;
    throw new UsageError(
      `${inputName(source)}: ${shut.code === 'WRONG_PASSWORD' ? 'wrong password' : 'it is encrypted'}: give its password with --from-password SOURCE`,
      { cause },
    );
  });
  if (items.length === 0) throw await notFound(shell, source, 'private key or certificate');
  return withAlias(shell, source, items);
}

/** Makes one entry: the key with its chain, or else the certificate. */
function toEntry(items: readonly Item[], alias: string, source: string): NewEntry {
  const keys = ofType(items, 'privateKey');
  const certificates = distinct(certificatesOf(items));
  if (keys.length > 1) throw new UsageError(`an entry holds one private key, not ${keys.length}: ${CHOOSE}`);
  if (keys.length === 0) {
    if (certificates.length === 1) return { type: 'certificate', alias, certificate: certificates[0] };
    throw new UsageError(`an entry without a key holds one certificate, not ${certificates.length}: ${CHOOSE}`);
  }
  const [{ key }] = keys;
  const own = certificateOf(publicHalf(source, key), certificates);
  if (!own) throw new UsageError(`the ${key} needs its certificate, which is in none of the files`);
  return { type: 'key', alias, key, chain: chainFrom(own, certificates) };
}
