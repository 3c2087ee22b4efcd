import { isBytes } from '@anycurve/internal/arguments';
import { decodeBase64, pemBlock } from '@anycurve/internal/base64';
import { invalidArgument, X509Error } from '../errors.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import { stripLayout } from './text.ts';

/** The `DEK-Info` header of a key in OpenSSL's old encrypted form. */
export interface DekInfo {
  cipher: string;
  ivHex: string;
}

/** What stands between a BEGIN line and its END line. */
export interface PemBlock {
  label: string;
  body: string;
  /** The line that a block lacks, which then has no body. */
  missing?: 'BEGIN' | 'END';
}

// Word processors turn runs of hyphens into dashes, and form encoding turns spaces into plus signs.
// The pattern looks back for the first dashes, so that a long run of them costs nothing.
const BOUNDARY =
  /(BEGIN|END)(?<=([-\u2010-\u2015]{1,6} ?)(?:BEGIN|END))[\s+]([A-Z0-9#.+\s]{1,64})[-\u2010-\u2015]{1,6}/g;
const DEK_INFO = /DEK-Info:\s{0,9}([\w-]{1,32}),\s{0,9}((?:[0-9A-F]{16}){1,2})/i;

/**
 * Writes PEM as RFC 7468 has it: lines of 64 characters, each ended by a line feed.
 *
 * @param label What follows `BEGIN`: capital letters, digits and single spaces.
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { encodePem } from '@anycurve/x509';
 *
 * const pem = encodePem('CMS', readFileSync('signed.p7m'));
 * console.log(pem.split('\n')[0]); // -----BEGIN CMS-----
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` if the label has other characters, or the contents are no
 * `Uint8Array`.
 */
export function encodePem(label: string, der: Uint8Array): string {
  if (!/^[A-Z0-9]+( [A-Z0-9]+)*$/.test(label)) {
    throw invalidArgument('a PEM label is made of capital letters, digits and single spaces');
  }
  if (!isBytes(der)) throw invalidArgument('the contents of PEM must be a Uint8Array');
  return pemBlock(label, der);
}

/** Finds the blocks in unescaped text. Text around them is passed over, and so is a block that is commented out. */
export function findPemBlocks(text: string): PemBlock[] {
  const blocks: PemBlock[] = [];
  let open: { label: string; start: number; commented: boolean } | undefined;
  const count = new Budget('the number of PEM blocks', X509_LIMITS.items);
  for (const { 0: line, 1: edge, 2: dashes, 3: written, index } of text.matchAll(BOUNDARY)) {
    const label = written.replace(/[\s+]+/g, ' ').trim();
    const at = index - dashes.length;
    if (open || edge === 'END') count.spend();
    if (!open && edge === 'END' && !isCommented(text, at)) blocks.push({ label, body: '', missing: 'BEGIN' });
    if (open && !open.commented) {
      const isWhole = edge === 'END' && label === open.label;
      blocks.push(
        isWhole ? { label, body: text.slice(open.start, at) } : { label: open.label, body: '', missing: 'END' },
      );
    }
    open = edge === 'BEGIN' ? { label, start: index + line.length, commented: isCommented(text, at) } : undefined;
  }
  if (open && !open.commented) blocks.push({ label: open.label, body: '', missing: 'END' });
  return blocks;
}

/** Tells whether a line begins with a comment sign, followed by nothing or by the name of a setting. */
function isCommented(text: string, index: number): boolean {
  const line =
    text
      .slice(Math.max(0, index - 120), index)
      .split(/[\r\n]/)
      .at(-1) ?? '';
  return /^\s*(#+|\/\/|;)\s*([\w.-]+ ?[=:] ?["']?)?$/.test(line);
}

function unmatched(label: string, missing: string): X509Error {
  return new X509Error('MALFORMED', `a PEM block "${label}" has no ${missing} line: was it copied whole?`);
}

/** Reads base64 that, if it may have been pasted, may have quotes and the like around its lines. */
export function decodeLaidOut(text: string, isPasted: boolean): Uint8Array | undefined {
  return decodeBase64(text) ?? (isPasted ? decodeBase64(stripLayout(text)) : undefined);
}

/** Reads the bytes of a block, and the header that says how they are encrypted. */
export function decodePemBlock(
  { label, body, missing }: PemBlock,
  isPasted: boolean,
): { der: Uint8Array; dekInfo?: DekInfo } {
  if (missing) throw unmatched(label, missing);
  const header = body.includes(':') ? DEK_INFO.exec(body) : null;
  const dekInfo = header ? { cipher: header[1].toUpperCase(), ivHex: header[2] } : undefined;
  const der = decodeLaidOut(header ? body.slice(header.index + header[0].length) : body, isPasted);
  if (!der) throw new X509Error('MALFORMED', `a PEM block "${label}" is damaged: it is not valid base64`);
  return { der, dekInfo };
}
