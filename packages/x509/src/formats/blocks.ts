import { DerReader, LENIENT } from '@anycurve/der';
import { inThisRealm } from '@anycurve/internal/arguments';
import { attempt, invalidArgument, reading, X509Error } from '../errors.ts';
import { Budget, checkLimit, X509_LIMITS } from '../limits.ts';
import { describeFiniteFieldFile } from './finite-field.ts';
import { type FileFormat, identify, isBinary, type Structure, structureOfLabel } from './identify.ts';
import { withoutPadding } from './padding.ts';
import { decodeLaidOut, decodePemBlock, type DekInfo, findPemBlocks, type PemBlock } from './pem.ts';
import { readPkcs7 } from './pkcs7.ts';
import { attemptItem } from './skipped.ts';
import { decodeText, unescapeText, unquote } from './text.ts';

/** The contents of a file, or text that was pasted. */
export type FileContents = Uint8Array | string;

/** One structure of a file, unwrapped and recognised but not yet parsed. */
export interface Block {
  structure: Exclude<Structure, 'pkcs7'>;
  format: FileFormat;
  der: Uint8Array;
  dekInfo?: DekInfo;
  /** What its label calls it, if that is a certificate or a CRL and it looks like something else. Damage can do that. */
  announced?: 'certificate' | 'crl';
}

/** A key of a JSON file, not yet checked. */
export interface JwkBlock {
  structure: 'jwk';
  jwk: Record<string, unknown>;
}

/** A part of a file that could not be unwrapped. */
export interface UnreadBlock {
  structure: 'unread';
  /** What it claims to be, if that is something known. */
  announced?: Structure;
  format: FileFormat;
  /** Its PEM label, if that is not known. */
  label?: string;
  error: X509Error;
}

type AnyBlock = Block | JwkBlock | UnreadBlock;

/** Refuses what is neither text nor bytes, or is over the limit. */
export function checkContents(contents: FileContents, limit: number): void {
  if (typeof contents !== 'string' && !(ArrayBuffer.isView(contents) && contents.BYTES_PER_ELEMENT === 1)) {
    throw invalidArgument('the contents of a file must be a string or a Uint8Array');
  }
  checkLimit('the size of the file in bytes', contents.length, limit);
}

/** Unwraps a file, whatever its form, into at least one block. */
export function readBlocks(contents: FileContents): AnyBlock[] {
  checkContents(contents, X509_LIMITS.fileBytes);
  const blocks = unwrap(typeof contents === 'string' ? contents : inThisRealm(contents), 'DER');
  if (blocks[0]?.structure === 'unread' && blocks.every(({ structure }) => structure === 'unread'))
    throw blocks[0].error;
  checkLimit('the number of items in the file', blocks.length, X509_LIMITS.items);
  checkLimit('the size of the contents in bytes, apart from one CRL,', contentBytes(blocks), X509_LIMITS.contentBytes);
  return blocks;
}

/** A CRL's entries stay encoded, so one CRL may be far larger than anything else. One store has a limit of its own. */
function contentBytes(blocks: readonly AnyBlock[]): number {
  if (blocks.length === 1 && (blocks[0].structure === 'pkcs12' || blocks[0].structure === 'jks')) return 0;
  const binary = blocks.filter((block) => 'der' in block);
  const largestCrl = binary.reduce(
    (most, { structure, der }) => Math.max(most, structure === 'crl' ? der.length : 0),
    0,
  );
  return binary.reduce((sum, { der }) => sum + der.length, 0) - largestCrl;
}

function unwrap(contents: FileContents, binaryFormat: 'DER' | 'base64'): AnyBlock[] {
  if (typeof contents !== 'string' && isBinary(contents)) return fromBinary(contents, binaryFormat);
  checkLimit('the size of a text file (use DER for a larger CRL)', contents.length, X509_LIMITS.textLength);
  const raw = typeof contents === 'string' ? contents : decodeText(contents);
  const isPasted = raw.length <= X509_LIMITS.pastedLength;
  const text = isPasted ? unescapeText(raw) : raw;
  const pem = findPemBlocks(text);
  if (pem.length > 0) return fromPem(pem, isPasted);
  const trimmed = unquote(raw);
  if (trimmed === '') throw new X509Error('NOT_FOUND', 'the file is empty');
  if (trimmed.startsWith('{')) return fromJson(trimmed);
  // Secret stores put base64 around a whole file, be that DER, PEM or JSON. One such layer is taken off.
  const decoded = binaryFormat === 'DER' ? decodeLaidOut(unquote(text), isPasted) : undefined;
  if (decoded?.length) return unwrap(decoded, 'base64');
  if (/^0\ufffd/.test(raw)) throw new X509Error('MALFORMED', 'a binary file was read as text: pass its bytes instead');
  throw unrecognised();
}

function fromBinary(bytes: Uint8Array, format: FileFormat): AnyBlock[] {
  const structure = identify(bytes);
  const foreign = structure === 'pkcs1Public' || !structure ? describeFiniteFieldFile(bytes) : undefined;
  if (foreign)
    throw new X509Error('UNSUPPORTED_FORMAT', `the file looks like ${foreign}: DH and DSA are not supported`);
  if (!structure) throw unrecognised();
  const expand = expander();
  const elements = structure === 'jks' ? [bytes] : splitElements(bytes);
  return elements.flatMap((element) => expand(identify(element) ?? structure, element, format));
}

/**
 * Splits DER files that were joined, and drops the line ends or the padding that some tools add. A last file that was
 * cut short is an element too, for its parser to refuse. Anything else that cannot be split leaves the bytes whole.
 */
function splitElements(bytes: Uint8Array): Uint8Array[] {
  const reader = new DerReader(bytes, LENIENT);
  const elements: Uint8Array[] = [];
  const fault = attempt(() => {
    for (; !reader.done && elements.length <= X509_LIMITS.items; reader.skipPadding()) elements.push(reader.element());
  });
  if (!fault) return elements;
  const last = elements.at(-1);
  const rest = last && bytes.subarray(last.byteOffset - bytes.byteOffset + last.length);
  return rest && identify(rest) ? [...elements, rest] : [bytes];
}

function fromPem(pem: readonly PemBlock[], isPasted: boolean): AnyBlock[] {
  const expand = expander();
  const open = (block: PemBlock, announced: Structure): AnyBlock[] => {
    const { der, dekInfo } = decodePemBlock(block, isPasted);
    if (dekInfo && announced !== 'pkcs7') return [{ structure: announced, format: 'PEM', der, dekInfo }];
    // OpenSSL puts its trust settings after the certificate.
    const isTrusted = block.label === 'TRUSTED CERTIFICATE';
    const element = isTrusted
      ? reading('a certificate', () => new DerReader(der, LENIENT).element())
      : withoutPadding(der);
    // Labels are often wrong, as when PKCS#8 is pasted between the lines of another key.
    const structure = identify(element) ?? announced;
    const isSuspect = (announced === 'certificate' || announced === 'crl') && structure !== announced;
    if (isSuspect && structure !== 'pkcs7') return [{ structure, format: 'PEM', der: element, announced }];
    return expand(structure, element, 'PEM');
  };
  return pem.flatMap((block) => {
    const announced = structureOfLabel(block.label);
    if (!announced) return [unknownLabel(block.label)];
    const opened = attemptItem(() => open(block, announced));
    return opened instanceof X509Error ? [{ structure: 'unread', announced, format: 'PEM', error: opened }] : opened;
  });
}

function unknownLabel(label: string): UnreadBlock {
  const hint = label === 'OPENSSH PRIVATE KEY' ? ': convert it with "ssh-keygen -p -m PKCS8"' : '';
  const error = new X509Error('UNSUPPORTED_FORMAT', `a PEM block "${label}" is not supported${hint}`);
  return { structure: 'unread', format: 'PEM', label, error };
}

/** Gives a function that opens bundles, and holds all those of one file together to the limits. */
function expander(): (structure: Structure, der: Uint8Array, format: FileFormat) => AnyBlock[] {
  const items = new Budget('the number of items in the file', X509_LIMITS.items);
  const bytes = new Budget('the size of the bundles in bytes', X509_LIMITS.contentBytes);
  return (structure, der, format) => {
    if (structure !== 'pkcs7') return [{ structure, format, der }];
    bytes.spend(der.length);
    const bundle = attemptItem(() => reading('the PKCS#7 bundle', () => readPkcs7(der)));
    if (bundle instanceof X509Error) return [{ structure: 'unread', announced: structure, format, error: bundle }];
    items.spend(bundle.certificates.length + bundle.crls.length);
    return [
      ...bundle.certificates.map((each): Block => ({ structure: 'certificate', format: bundle.format, der: each })),
      ...bundle.crls.map((each): Block => ({ structure: 'crl', format: bundle.format, der: each })),
    ];
  };
}

function fromJson(text: string): AnyBlock[] {
  checkLimit('the size of a JSON file in bytes', text.length, X509_LIMITS.contentBytes);
  let json: { keys?: unknown };
  try {
    json = JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, which may be a private key.
    throw new X509Error('MALFORMED', 'the file begins like JSON, but is not valid JSON');
  }
  const members = Array.isArray(json.keys) ? json.keys : [json];
  checkLimit('the number of items in the file', members.length, X509_LIMITS.items);
  return members.map((jwk) => {
    if (typeof jwk?.kty === 'string') return { structure: 'jwk', jwk };
    const error = new X509Error('UNSUPPORTED_FORMAT', 'the JSON is not a JWK: it has no "kty"');
    return { structure: 'unread', format: 'JWK', error };
  });
}

function unrecognised(): X509Error {
  return new X509Error('UNSUPPORTED_FORMAT', 'the file is not PEM, DER, base64, JWK, PKCS#7, PKCS#12 or JKS');
}
