import { Tag } from '@anycurve/der';
import { isBytes } from '@anycurve/internal/arguments';
import { invalidArgument, X509Error } from '../errors.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
import type { FileContents } from './blocks.ts';
import { decodeLaidOut, decodePemBlock, findPemBlocks } from './pem.ts';
import { decodeText, unescapeText, unquote } from './text.ts';

/** Unwraps a file in DER, PEM or base64 that holds one structure, of a kind that `readBlocks` does not tell apart. */
export function readSingle(contents: FileContents, label: string): Uint8Array {
  if (typeof contents !== 'string' && !isBytes(contents)) {
    throw invalidArgument('the contents of a file must be a string or a Uint8Array');
  }
  checkLimit('the size of the file in bytes', contents.length, X509_LIMITS.pastedLength);
  if (contents[0] === Tag.SEQUENCE) return contents as Uint8Array;
  const text = unescapeText(typeof contents === 'string' ? contents : decodeText(contents));
  const block = findPemBlocks(text).find((each) => each.label === label);
  const der = block ? decodePemBlock(block, true).der : decodeLaidOut(unquote(text), true);
  if (der?.[0] === Tag.SEQUENCE) return der;
  throw new X509Error('NOT_FOUND', `the file holds no ${label} in DER, PEM or base64`);
}
