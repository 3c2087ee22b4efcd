import { Tag } from '@anycurve/der';
import { X509Error } from '../errors.ts';
import { X509_LIMITS } from '../limits.ts';
import { checkContents, type FileContents } from './blocks.ts';
import { decodeLaidOut, decodePemBlock, findPemBlocks } from './pem.ts';
import { decodeText, unescapeText, unquote } from './text.ts';

/** Unwraps a file in DER, PEM or base64 that holds one structure, of a kind that `readBlocks` does not tell apart. */
export function readSingle(contents: FileContents, label: string): Uint8Array {
  checkContents(contents, X509_LIMITS.pastedLength);
  if (contents[0] === Tag.SEQUENCE) return contents as Uint8Array;
  const text = unescapeText(typeof contents === 'string' ? contents : decodeText(contents));
  const block = findPemBlocks(text).find((each) => each.label === label);
  const der = block ? decodePemBlock(block, true).der : decodeLaidOut(unquote(text), true);
  if (der?.[0] === Tag.SEQUENCE) return der;
  throw new X509Error('NOT_FOUND', `the file holds no ${label} in DER, PEM or base64`);
}
