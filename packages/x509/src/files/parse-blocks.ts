import { X509Error } from '../errors.ts';
import { type Block, type FileContents, readBlocks } from './blocks.ts';

/** Parses the blocks of one structure, of which there must be at least one. */
export function parseBlocks<Value>(
  contents: FileContents,
  structure: 'certificate' | 'request' | 'crl',
  parse: (der: Uint8Array) => Value,
  most = Infinity,
): Value[] {
  const blocks = readBlocks(contents);
  const wanted = blocks.filter((block): block is Block => block.structure === structure);
  if (wanted.length > 0) return mapNumbered(wanted.slice(0, most), ({ der }) => parse(der));
  const isStore = blocks.some((block) => block.structure === 'pkcs12' || block.structure === 'jks');
  const noun = structure === 'crl' ? 'CRL' : structure;
  const message = isStore ? 'the file is a key store: open it with readItems or KeyStore' : `the file holds no ${noun}`;
  throw new X509Error('NOT_FOUND', message);
}

/** Maps the items of a file. If there are several, an error about damage says which one it is. */
export function mapNumbered<Item, Value>(items: readonly Item[], parse: (item: Item) => Value): Value[] {
  return items.map((item, index) => {
    try {
      return parse(item);
    } catch (cause) {
      if (items.length === 1 || !(cause instanceof X509Error) || cause.code !== 'MALFORMED') throw cause;
      throw new X509Error(cause.code, `item ${index + 1} of ${items.length}: ${cause.message}`, { cause });
    }
  });
}
