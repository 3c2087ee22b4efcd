import type { StoreFile } from '@anycurve/x509/internal';
import { loadPrivateKey } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import { Shell } from '../shell/shell.ts';
import { count } from '../shell/text.ts';
import { createStore, isFreeName } from '../stores/create.ts';
import { editStore } from '../stores/edit.ts';
import { loadParts, type NewEntry, type Parts, toEntry, withNewChain } from '../stores/entry.ts';

interface Options {
  alias: string;
  force?: boolean;
  fromAlias?: string;
  fromPassword?: string;
}

/** `anycurve store add STORE FILE...` */
export async function run(shell: Shell, options: Options, path: string, sources: string[]): Promise<void> {
  const files = await shellForFiles(shell, options);
  await files.perform(async () => {
    const parts = await loadParts(files, sources);
    if (await isFreeName(shell, path)) {
      const entry = toEntry(options.alias, parts);
      await createStore(shell, path, entry);
      return noteSurprises(shell, path, parts, entry);
    }
    const { entry } = await editStore(shell, path, async (store) => {
      const entry = await entryFor(shell, options, path, store, parts);
      return { ...store.set(entry), entry };
    });
    noteSurprises(shell, path, parts, entry);
  });
}

/** Here --alias and --password are those of the store, so the files are read under options of their own. */
async function shellForFiles({ io, options, passwords }: Shell, { fromAlias, fromPassword }: Options): Promise<Shell> {
  const password =
    (await passwords.read('--from-password', fromPassword)) ?? (await passwords.read('--password', options.password));
  return new Shell(io, {
    ...options,
    alias: fromAlias,
    password: password === undefined ? undefined : `pass:${password}`,
  });
}

/** As in keytool, certificates under the alias of a key are the new chain of that key. */
async function entryFor(
  shell: Shell,
  { alias, force }: Options,
  path: string,
  store: StoreFile,
  parts: Parts,
): Promise<NewEntry> {
  const old = store.find(alias);
  const isNewChain = old?.type === 'key' && !parts.key;
  const entry = isNewChain
    ? withNewChain(store, old.alias, await loadPrivateKey(shell, path), parts.certificates)
    : toEntry(alias, parts);
  if (!old || force) return entry;
  throw new UsageError(`the alias "${alias}" is taken: add --force to replace ${isNewChain ? 'its chain' : 'it'}`);
}

function noteSurprises(shell: Shell, path: string, { key, certificates }: Parts, entry: NewEntry): void {
  if (entry.type !== 'key') return;
  const unused = certificates.filter((each) => !entry.chain.some((link) => link.equals(each))).length;
  if (unused > 0) shell.note(`anycurve: left out: ${count(unused, 'certificate')} outside the key's chain`);
  if (!key && shell.options.keyPassword !== undefined) {
    shell.note(`anycurve: ${path}: the key "${entry.alias}" now has the password of the store`);
  }
}
