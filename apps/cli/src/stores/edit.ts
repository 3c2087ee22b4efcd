import { PasswordError, X509_LIMITS } from '@anycurve/x509';
import type { EditedStore, StoreFile } from '@anycurve/x509/internal';
import { locateInPlace, replaceInPlace } from '../shell/in-place.ts';
import type { Shell } from '../shell/shell.ts';
import { withStore } from './open.ts';

/** Changes a key store in place, and says what the user may not expect of the result. */
export async function editStore<Edited extends EditedStore>(
  shell: Shell,
  path: string,
  edit: (store: StoreFile) => Edited | Promise<Edited>,
): Promise<Edited> {
  const target = await locateInPlace(shell.io, path);
  const [edited, wasVerified] = await withStore(shell, path, async (store) => {
    // JKS opens without its password, which is asked for now, before any other.
    if (store.format === 'JKS' && !store.isVerified) {
      throw new PasswordError('PASSWORD_REQUIRED', 'it needs a password');
    }
    return [await edit(store), store.isVerified] as const;
  });
  await replaceInPlace(path, target, await shell.inputs.read(path, X509_LIMITS.fileBytes), edited.contents);
  const note = (text: string): void => shell.note(`anycurve: ${path}: ${text}`);
  if (!wasVerified) note('it had no MAC, so its integrity was not checked');
  if (edited.hasNewCipher) note('it now uses AES-256, which very old programs cannot read');
  if (edited.hasOtherChain) note('PKCS#12 keeps no order, so the key gets another chain than the one given');
  for (const alias of edited.lockedAliases ?? []) note(`the key "${alias}" keeps a password of its own`);
  return edited;
}
