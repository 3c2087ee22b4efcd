import { PasswordError, quote, X509Error } from '../errors.ts';
import { attemptItem } from '../formats/skipped.ts';
import type { Entry, LoadedStore, OpenEntry } from '../stores/entries.ts';

/** The outcome of an edit. */
export interface EditedStore {
  /** The new file. */
  contents: Uint8Array<ArrayBuffer>;
  /** The aliases of the keys that a change of password passed by, because they have one of their own. */
  lockedAliases?: string[];
  /** Whether a store under an old cipher now needs a reader that knows AES. */
  hasNewCipher?: boolean;
  /** Whether readers will give a new key another chain than it came with, since PKCS#12 keeps no order. */
  hasOtherChain?: boolean;
}

/** Changes a file of one format, and copies whatever it need not change. Its entries have distinct aliases. */
export interface Editor<Stored extends Entry = Entry> extends LoadedStore {
  entries: Stored[];
  /** Takes one entry out, or puts one in after all others of its kind, or does both. */
  splice(removed: Stored | undefined, added: OpenEntry | undefined): EditedStore;
  /** Gives an entry another alias. */
  rename(entry: Stored, alias: string): EditedStore;
  /** Protects the file with another password, and so too every key that the old one opens. */
  changePassword(password: string): EditedStore;
}

/**
 * Gives a key under the new password, or `undefined` if the old one is not its own. Any other fault refuses the
 * change, for the key may be under the old password, which is about to be forgotten.
 */
export function reencrypted<Value>(alias: string, reencrypt: () => Value): Value | undefined {
  const result = attemptItem(reencrypt);
  if (!(result instanceof X509Error)) return result;
  if (result.code === 'WRONG_PASSWORD') return undefined;
  if (result instanceof PasswordError) throw result;
  const message = `the entry ${quote(alias)} cannot be given the new password (${result.message})`;
  throw new X509Error(result.code, message, { cause: result });
}
