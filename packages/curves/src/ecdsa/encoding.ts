// The two forms of an ECDSA signature. Signatures are public, so nothing here needs to be constant-time.
import { bigIntToBytes, bytesToBigInt, declassify } from '@anycurve/field';
import { concat } from '@anycurve/internal/bytes';
import type { ECParameterSpec } from '../curve.ts';
import { MalformedSignatureError } from '../errors.ts';
import { requireArgument, requireBytes, requireCurve, requireOneOf } from '../inputs/arguments.ts';
import { copyOf } from '../inputs/bytes.ts';
import { requireSignature } from '../inputs/lengths.ts';

/** `der` is the SEQUENCE of two INTEGERs of X.509 and TLS; `p1363` is r and s side by side, as in JOSE and WebCrypto. */
export type SignatureFormat = 'der' | 'p1363';

/** The two numbers of an ECDSA signature. */
export interface EcdsaSignature {
  /** The x of the nonce's point, modulo n. */
  readonly r: bigint;
  /** The proof. */
  readonly s: bigint;
}

/** r and s, big-endian and as long as the order. */
export type SignatureBytes = readonly [r: Uint8Array, s: Uint8Array];

const FORMATS: SignatureFormat[] = ['der', 'p1363'];
const SEQUENCE = 0x30;
const INTEGER = 0x02;

const badDer = (cause: string): MalformedSignatureError =>
  new MalformedSignatureError('SIGNATURE_ENCODING', `the signature is not valid DER: ${cause}`);
const outOfRange = (name: string): MalformedSignatureError =>
  new MalformedSignatureError(
    'SIGNATURE_OUT_OF_RANGE',
    `the signature's ${name} is not between 1 and the order minus 1`,
  );

/** X.690 §10.1, for lengths below 2^16. */
function header(tag: number, length: number): number[] {
  if (length < 0x80) return [tag, length];
  return length < 0x100 ? [tag, 0x81, length] : [tag, 0x82, length >> 8, length & 0xff];
}

/** Appends an INTEGER that is not 0. */
function writeInteger(bytes: number[], value: Uint8Array): void {
  let start = 0;
  while (value[start] === 0) start++;
  const signBytes = value[start] >> 7;
  bytes.push(...header(INTEGER, signBytes + value.length - start));
  if (signBytes > 0) bytes.push(0);
  while (start < value.length) bytes.push(value[start++]);
}

/** Returns where the contents of the element at `offset` start and end. */
function readElement(bytes: Uint8Array, offset: number, tag: number): [start: number, end: number] {
  if (bytes[offset] !== tag) throw badDer(`${tag === INTEGER ? 'an INTEGER' : 'a SEQUENCE'} is missing`);
  const first = bytes[offset + 1];
  const length =
    first === 0x81 ? bytes[offset + 2] : first === 0x82 ? (bytes[offset + 2] << 8) | bytes[offset + 3] : first;
  const expected = header(tag, length);
  const start = offset + expected.length;
  if (first !== undefined && expected[1] !== first) throw badDer('a length is not in its shortest form');
  if (!(start + length <= bytes.length)) throw badDer('it is cut short');
  return [start, start + length];
}

/** Returns the magnitude of an INTEGER in `length` bytes. */
function readInteger(bytes: Uint8Array, [start, end]: number[], length: number, name: string): Uint8Array {
  if (start === end) throw badDer('an INTEGER is empty');
  if (bytes[start] >= 0x80) throw outOfRange(name);
  const isPadded = bytes[start] === 0 && end - start > 1;
  if (isPadded && bytes[start + 1] < 0x80) throw badDer('an INTEGER has a needless leading zero');
  const first = isPadded ? start + 1 : start;
  if (end - first > length) throw outOfRange(name);
  return copyOf(bytes, first, end, length);
}

function readDer(bytes: Uint8Array, length: number): SignatureBytes {
  const [start, end] = readElement(bytes, 0, SEQUENCE);
  const r = readElement(bytes, start, INTEGER);
  const s = readElement(bytes, r[1], INTEGER);
  if (s[1] !== end || end !== bytes.length) throw badDer('it does not end with s');
  return [readInteger(bytes, r, length, 'r'), readInteger(bytes, s, length, 's')];
}

function readP1363(bytes: Uint8Array, length: number): SignatureBytes {
  requireSignature(bytes, 2 * length);
  return [copyOf(bytes, 0, length), copyOf(bytes, length, 2 * length)];
}

export function writeSignature([r, s]: SignatureBytes, format: SignatureFormat): Uint8Array<ArrayBuffer> {
  requireOneOf(format, FORMATS, 'the format');
  if (format === 'p1363') return concat([r, s]);
  const integers: number[] = [];
  writeInteger(integers, r);
  writeInteger(integers, s);
  integers.unshift(...header(SEQUENCE, integers.length));
  return new Uint8Array(integers);
}

export function readSignature(spec: ECParameterSpec, bytes: Uint8Array, format: SignatureFormat): SignatureBytes {
  requireOneOf(format, FORMATS, 'the format');
  requireBytes(bytes, 'the signature');
  const [r, s] = (format === 'der' ? readDer : readP1363)(bytes, spec.orderBytes);
  if (!declassify(spec.group.scalars.isInRange(r))) throw outOfRange('r');
  if (!declassify(spec.group.scalars.isInRange(s))) throw outOfRange('s');
  return [r, s];
}

/**
 * Reads a signature strictly. With {@link encodeEcdsaSignature}, it converts between the two forms.
 * @throws A `MalformedSignatureError`: `SIGNATURE_ENCODING`, or `SIGNATURE_OUT_OF_RANGE` for r or s. A `CurveError`
 * with `INVALID_ARGUMENT` for a wrong type or an unknown format.
 */
export function decodeEcdsaSignature(
  spec: ECParameterSpec,
  bytes: Uint8Array,
  format: SignatureFormat,
): EcdsaSignature {
  requireCurve(spec);
  const [r, s] = readSignature(spec, bytes, format);
  return { r: bytesToBigInt(r), s: bytesToBigInt(s) };
}

/**
 * Writes a signature whose r and s are in [1, n − 1].
 * @throws A `MalformedSignatureError` with `SIGNATURE_OUT_OF_RANGE` for any others. A `CurveError` with
 * `INVALID_ARGUMENT` for a wrong type or an unknown format.
 * @example
 * ```ts
 * import { decodeEcdsaSignature, ECParameterSpec, encodeEcdsaSignature } from '@anycurve/curves';
 *
 * // From the form of X.509 to that of JOSE and WebCrypto.
 * const curve = ECParameterSpec.named('P-256');
 * const signature = decodeEcdsaSignature(curve, Buffer.from('3006020105020107', 'hex'), 'der');
 * console.log(signature); // { r: 5n, s: 7n }
 * console.log(encodeEcdsaSignature(curve, signature, 'p1363').length); // 64
 * ```
 */
export function encodeEcdsaSignature(
  spec: ECParameterSpec,
  signature: EcdsaSignature,
  format: SignatureFormat,
): Uint8Array<ArrayBuffer> {
  requireCurve(spec);
  const bytesOf = (name: keyof EcdsaSignature): Uint8Array => {
    requireArgument(typeof signature?.[name] === 'bigint', `the signature's ${name}`, 'a bigint');
    if (signature[name] < 1n || signature[name] >= spec.order) throw outOfRange(name);
    return bigIntToBytes(signature[name], spec.orderBytes);
  };
  return writeSignature([bytesOf('r'), bytesOf('s')], format);
}
