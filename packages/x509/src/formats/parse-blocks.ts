import { X509Error } from '../errors.ts';
import { type FileContents, readBlocks } from './blocks.ts';
import {
  attemptItem,
  isIndispensable,
  mislabelled,
  reportSkipped,
  skippedAt,
  type SkippedItem,
  type SkipOptions,
} from './skipped.ts';

/** Parses the first `most` blocks of one structure, of which there must be at least one. */
export function parseBlocks<Value>(
  contents: FileContents,
  structure: 'certificate' | 'request' | 'crl',
  parse: (der: Uint8Array) => Value,
  most = Infinity,
  options: SkipOptions = {},
): Value[] {
  const blocks = readBlocks(contents);
  const values: Value[] = [];
  const skipped: SkippedItem[] = [];
  for (const [index, block] of blocks.entries()) {
    if (block.structure === 'jwk' || values.length === most) continue;
    const isBundle = block.structure === 'unread' && block.announced === 'pkcs7';
    if (block.structure !== structure && block.announced !== structure && !isBundle) continue;
    const value = attemptItem(() => {
      if (block.structure === 'unread') throw block.error;
      if (block.announced === structure) throw mislabelled(block.announced);
      return parse(block.der);
    });
    if (value instanceof X509Error) {
      const isHead = values.length + skipped.length === 0 && block.format !== 'master list';
      const type = isBundle ? 'bundle' : structure;
      skipped.push(skippedAt({ type, format: block.format, position: index + 1, count: blocks.length, isHead }, value));
    } else {
      values.push(value);
    }
  }
  if (skipped.length > 0 && (values.length === 0 || most === 1)) throw skipped[0].error;
  reportSkipped(skipped, options, (item) => isIndispensable(item, structure === 'crl'));
  if (values.length > 0) return values;
  const isStore = blocks.some((block) => block.structure === 'pkcs12' || block.structure === 'jks');
  const noun = structure === 'crl' ? 'CRL' : structure;
  const message = isStore ? 'the file is a key store: open it with readItems or KeyStore' : `the file holds no ${noun}`;
  throw new X509Error('NOT_FOUND', message);
}
