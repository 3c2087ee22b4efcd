import type { Passwords } from '../encryption/passwords.ts';
import { reading } from '../errors.ts';
import type { KeyLimitOptions } from '../keys/budget.ts';
import type { KeyOptions } from '../keys/decode.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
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
  { allowWeak, maxKeys }: KeyOptions & KeyLimitOptions,
): LoadedStore & { format: KeyStoreFormat } {
  checkStoreSize(bytes);
  const format = structure === 'jks' ? 'JKS' : 'PKCS#12';
  const read = structure === 'jks' ? readJks : readPkcs12;
  return { format, ...reading(`the ${format} file`, () => read(bytes, passwords, { allowWeak, maxKeys })) };
}

/** Refuses a store that is too large to be read, and so too large to be written. */
export function checkStoreSize({ length }: Uint8Array): void {
  checkLimit('the size of the key store in bytes', length, X509_LIMITS.storeBytes);
}
