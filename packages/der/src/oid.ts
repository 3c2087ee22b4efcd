import { BoundedCache } from '@anycurve/internal/cache';
import { DerError } from './errors.ts';
import { checkLimit, DER_LIMITS } from './limits.ts';

/** Seven bits a byte: an arc of up to seven bytes fits a double. */
const SMALL_ARC_BYTES = 7;

/** Reads the contents of an OBJECT IDENTIFIER (X.690 §8.19) as dotted text. */
export function decodeOid(bytes: Uint8Array, start: number, end: number): string {
  checkSize(end - start);
  if (start === end || bytes[end - 1] >= 0x80) {
    throw new DerError('DER_INVALID_VALUE', 'an OBJECT IDENTIFIER is empty or cut short');
  }
  let text = '';
  for (let offset = start; offset < end;) {
    const arcStart = offset;
    if (bytes[offset] === 0x80) throw new DerError('DER_NOT_CANONICAL', 'an OBJECT IDENTIFIER has a padded arc');
    let small = 0;
    do small = small * 128 + (bytes[offset] & 0x7f);
    while (bytes[offset++] >= 0x80);
    const arc = offset - arcStart > SMALL_ARC_BYTES ? largeArc(bytes.subarray(arcStart, offset)) : small;
    text += arcStart === start ? firstTwoArcs(arc) : `.${arc}`;
  }
  return text;
}

function largeArc(digits: Uint8Array): bigint {
  return digits.reduce((arc, digit) => (arc << 7n) | BigInt(digit & 0x7f), 0n);
}

/** The first number is 40 times the first arc plus the second, which only under the arc 2 may exceed 39 (§8.19.4). */
function firstTwoArcs(packed: number | bigint): string {
  if (typeof packed === 'bigint') return `2.${packed - 80n}`;
  return packed < 80 ? `${packed < 40 ? 0 : 1}.${packed % 40}` : `2.${packed - 80}`;
}

/** A program writes the same few identifiers again and again. */
const encoded = /* @__PURE__ */ new BoundedCache<string, Uint8Array>(64);

/** Gives the contents of an OBJECT IDENTIFIER. They are shared, so do not write to them. */
export function encodeOid(oid: string): Uint8Array {
  return encoded.obtain(oid, () => encodeArcs(oid));
}

function encodeArcs(oid: string): Uint8Array {
  // A byte gives at most three digits and a dot.
  checkSize(oid.length / 4);
  if (!/^([01]\.[1-3]?\d|2\.(0|[1-9]\d*))(\.(0|[1-9]\d*))*$/.test(oid)) {
    throw new DerError('DER_INVALID_VALUE', `${JSON.stringify(oid)} is not an object identifier`);
  }
  const [first, second, ...others] = oid.split('.').map(BigInt);
  const contents = [first * 40n + second, ...others].flatMap((arc) => {
    const digits = [Number(arc & 0x7fn)];
    for (let rest = arc >> 7n; rest > 0n; rest >>= 7n) digits.unshift(Number(rest & 0x7fn) | 0x80);
    return digits;
  });
  checkSize(contents.length);
  return Uint8Array.from(contents);
}

function checkSize(bytes: number): void {
  checkLimit('the size of an OBJECT IDENTIFIER', bytes, DER_LIMITS.oidBytes);
}
