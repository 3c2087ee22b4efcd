import { lstatSync } from 'node:fs';
import { resolve } from 'node:path';
import { KeyStore } from '@anycurve/x509';
import { blaming } from '../shell/errors.ts';
import { inputName, isTokenUri } from '../shell/inputs.ts';
import { isStdout, Outputs } from '../shell/outputs.ts';
import type { Shell } from '../shell/shell.ts';
import type { NewEntry } from './entry.ts';
import { warnOfPassword } from './password.ts';

/** Tells whether a store could be made under a name. A link that leads nowhere is a fault, and not a free name. */
export function isFreeName({ io }: Shell, path: string): Promise<boolean> {
  return blaming(
    inputName(path),
    () => !isStdout(path) && !isTokenUri(path) && !lstatSync(resolve(io.cwd, path), { throwIfNoEntry: false }),
  );
}

/** Makes a store with one entry. As in keytool, it is PKCS#12 whatever its name, since JKS protects keys badly. */
export async function createStore(shell: Shell, path: string, entry: NewEntry): Promise<void> {
  // Here --force is about an entry, so it must not replace a file that appears in the meantime.
  const outputs = new Outputs(shell.io, shell.inputs, false);
  await outputs.check(path);
  const store = new KeyStore();
  if (entry.type === 'key') store.setKeyEntry(entry.alias, entry.key, entry.chain);
  else store.setCertificateEntry(entry.alias, entry.certificate);
  const password = await shell.passwords.choose(shell.options.password, {
    flag: '--password',
    question: `Password for the new store ${path}`,
    lack: `${path}: it does not exist, and a new store needs a password`,
  });
  // An edit keeps the mode, so even a store of certificates gets the one that a later key needs.
  await outputs.write({ path, data: store.store({ password }), secret: true });
  shell.note(`anycurve: ${path}: it did not exist, so a new PKCS#12 store was made`);
  warnOfPassword(shell, store.format, password);
}
