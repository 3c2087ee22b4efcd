import type { Passwords } from '../encryption/passwords.ts';
import { reading, X509Error } from '../errors.ts';
import { type Block, type FileContents, readBlocks } from '../formats/blocks.ts';
import type { KeyLimitOptions } from '../keys/budget.ts';
import type { KeyOptions } from '../keys/decode.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
import type { LoadedStore } from './entries.ts';
import { readJks } from './jks.ts';
import { readPkcs12 } from './pkcs12-entries.ts';

/** The file formats of a key store. */
export type KeyStoreFormat = 'PKCS#12' | 'JKS';

/** Unwraps a file that must be one key store and nothing else. */
export function readStoreBlock(contents: FileContents): Block & { structure: 'pkcs12' | 'jks' } {
  const [block, ...others] = readBlocks(contents).filter((each) => each.structure !== 'unread' || each.announced);
  if (block?.structure !== 'pkcs12' && block?.structure !== 'jks') {
    throw new X509Error('UNSUPPORTED_FORMAT', 'the file is not a PKCS#12 or JKS key store: read it with readItems');
  }
  if (others.length > 0)
    throw new X509Error('UNSUPPORTED_FORMAT', 'the file holds more than a key store: read it with readItems');
  return { ...block, structure: block.structure };
}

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
