import type { Passwords } from '../encryption/passwords.ts';
import { reading } from '../errors.ts';
import { KeyCount, type KeyOptions } from '../keys.ts';
import type { LoadedStore } from './entries.ts';
import { readJks } from './jks.ts';
import { readPkcs12 } from './pkcs12-entries.ts';

/** The file formats of a key store. */
export type KeyStoreFormat = 'PKCS#12' | 'JKS';

/** Reads a store of either format. */
export function loadStore(
  structure: 'pkcs12' | 'jks',
  bytes: Uint8Array,
  passwords: Passwords,
  { allowWeak }: KeyOptions,
  keys = new KeyCount(),
): LoadedStore & { format: KeyStoreFormat } {
  const format = structure === 'jks' ? 'JKS' : 'PKCS#12';
  const read = structure === 'jks' ? readJks : readPkcs12;
  return { format, ...reading(`the ${format} file`, () => read(bytes, passwords, { allowWeak }, keys)) };
}
