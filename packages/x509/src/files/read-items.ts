import { attempt, PasswordError } from '../errors.ts';
import { isForeign, isIndispensable, reportSkipped, type SkippedItem } from '../formats/skipped.ts';
import { withFile } from './item-reader.ts';
import type { Item } from './items.ts';
import { type KeySource, withContents } from './key-sources.ts';
import { type AsyncReadOptions, checkReadOptions, type ReadOptions } from './read-options.ts';

/**
 * Reads everything in a file, in order. The format is recognised by content: PEM however it was saved or pasted,
 * DER, bare base64, JWK, PKCS#7, an ICAO master list, PKCS#12 or JKS. Of a store, the keys come first.
 * A parsed JWK or JWK set, or a `KeyObject`, may stand for the file. An item that cannot be read does not cost the
 * others: see `onSkip`.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { readItems } from '@anycurve/x509';
 *
 * const items = readItems(readFileSync('store.p12'), { password: 'changeit' });
 * console.log(items.map(({ type }) => type).join()); // privateKey,certificate,certificate
 * ```
 * @throws A `PasswordError`: `PASSWORD_REQUIRED` or `WRONG_PASSWORD`. An `X509Error`: `NOT_FOUND` if the file is empty,
 * `UNSUPPORTED_FORMAT`, `MALFORMED` if it is damaged, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT`. If an item that cannot
 * be read refuses the file, its own error, which may also be `UNSUPPORTED_ALGORITHM` or `WEAK_KEY`.
 */
export function readItems(contents: KeySource, options: ReadOptions = {}): Item[] {
  checkReadOptions(options);
  const { items, skipped } = withContents(contents, (file) => withFile(file, options, (read) => read(options.types)));
  const wantsCrls = options.types?.includes('crl') ?? true;
  report(skipped, options, (item) => isIndispensable(item, wantsCrls));
  return items;
}

/**
 * Does what {@link readItems} does, with a password function that may be asynchronous, such as a prompt.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { readItemsAsync } from '@anycurve/x509';
 *
 * const password = async () => 'changeit';
 * const [item] = await readItemsAsync(readFileSync('store.p12'), { password, types: ['privateKey'] });
 * console.log(item.format, item.alias); // PKCS#12 server
 * ```
 * @throws What {@link readItems} throws.
 */
export async function readItemsAsync(contents: KeySource, options: AsyncReadOptions = {}): Promise<Item[]> {
  checkReadOptions(options);
  const { password } = options;
  if (typeof password !== 'function') return readItems(contents, { ...options, password });
  const needed = new PasswordError('PASSWORD_REQUIRED', 'the file needs a password');
  const interrupt = (): never => {
    throw needed;
  };
  const items = attempt(() => readItems(contents, { ...options, password: interrupt }));
  if (items === needed) return readItems(contents, { ...options, password: await password() });
  if (items instanceof Error) throw items;
  return items;
}

/** Reports what was passed over. A caller who asks for some kinds of item is not warned of unknown kinds. */
export function report(
  skipped: readonly SkippedItem[],
  options: ReadOptions,
  mustRefuse?: (item: SkippedItem) => boolean,
): void {
  const isChoosy = options.types !== undefined && !options.onSkip;
  reportSkipped(isChoosy ? skipped.filter((item) => !isForeign(item)) : skipped, options, mustRefuse);
}
