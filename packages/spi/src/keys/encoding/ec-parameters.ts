import { CurveError, ECParameterSpec } from '@anycurve/curves';
import { der, DerReader, LENIENT, Tag } from '@anycurve/der';
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { InvalidAlgorithmParameterError } from '../../base/errors.ts';
import { type AlgorithmParameterSpec, NamedParameterSpec, type WeakOptions } from '../../parameters/specs.ts';
import { adviceToInclude } from '../../registry/families.ts';
import { readsStrictly } from './strictness.ts';

// RFC 3279 §2.3.5
const PRIME_FIELD = '1.2.840.10045.1.1';
const BINARY_FIELD = '1.2.840.10045.1.2';

/** How a curve is written: by its OID, or with all its numbers. */
export type CurveEncoding = 'named' | 'explicit';

/** Finds a curve by name or OID. If the rare curves are not included, the error for an unknown one says so. */
export function namedCurve(name: string, options: WeakOptions | undefined): ECParameterSpec {
  try {
    return ECParameterSpec.named(name, options);
  } catch (cause) {
    const advice = cause instanceof CurveError && cause.code === 'UNKNOWN_CURVE' && adviceToInclude(['rareCurves']);
    if (!advice) throw cause;
    throw new InvalidAlgorithmParameterError(`${cause.message}, unless it is a rare one${advice}`, { cause });
  }
}

/** Turns a curve, or the name of one, into a curve. */
export function toCurve(params: AlgorithmParameterSpec, options?: WeakOptions): ECParameterSpec {
  if (params instanceof ECParameterSpec) return params;
  if (params instanceof NamedParameterSpec) return namedCurve(params.getName(), options);
  throw new InvalidAlgorithmParameterError('an ECParameterSpec or an ECGenParameterSpec is needed');
}

/** Reads and validates ECParameters (RFC 3279 §2.3.5, SEC 1 §C.2). */
export function decodeCurve(bytes: Uint8Array, { allowWeak }: WeakOptions): ECParameterSpec {
  const options = allowWeak === true ? { allowWeak } : undefined;
  if (bytes[0] === Tag.NULL) throw new InvalidAlgorithmParameterError('an inherited curve is not supported');
  if (bytes[0] !== Tag.OID)
    return new ECParameterSpec(DerReader.parseSequence(bytes, readSpecifiedDomain, LENIENT), options);
  const oid = DerReader.parse(bytes, (reader) => reader.oid(), LENIENT);
  return namedCurve(oid, options);
}

/** Tells whether ECParameters that `decodeCurve` took are DER. */
export function isCurveInDer(bytes: Uint8Array): boolean {
  const read = (reader: DerReader): unknown =>
    reader.has(Tag.OID) ? reader.oid() : reader.sequence(readSpecifiedDomain);
  return readsStrictly((strict) => DerReader.parse(bytes, read, strict));
}

function readSpecifiedDomain(fields: DerReader): ConstructorParameters<typeof ECParameterSpec>[0] {
  const version = fields.smallInteger();
  if (version < 1 || version > 3) throw new InvalidAlgorithmParameterError('the version of the curve is not 1 to 3');
  const p = fields.sequence(readField);
  const { a, b } = fields.sequence(readCoefficients);
  const generator = fields.octetString();
  const order = fields.unsignedInteger();
  const cofactor = fields.has(Tag.INTEGER) ? fields.unsignedInteger() : undefined;
  // What may follow names the hash function that turned the seed into the curve.
  if (fields.has(Tag.SEQUENCE)) fields.skip();
  return { p, a, b, generator, order, cofactor };
}

function readField(fields: DerReader): bigint {
  const type = fields.oid();
  if (type === PRIME_FIELD) return fields.unsignedInteger();
  const what = type === BINARY_FIELD ? 'a binary field' : `a field of the unknown type ${type}`;
  throw new InvalidAlgorithmParameterError(`the curve is over ${what}, and only prime fields are supported`);
}

function readCoefficients(fields: DerReader): { a: bigint; b: bigint } {
  const a = bytesToBigInt(fields.octetString());
  const b = bytesToBigInt(fields.octetString());
  // The seed from which the curve was made plays no part in using it.
  if (fields.has(Tag.BIT_STRING)) fields.skip();
  return { a, b };
}

/** Writes ECParameters: in the form asked for, or else as they were read but in DER, or else by OID if there is one. */
export function encodeCurve(spec: ECParameterSpec, form?: string, asRead?: Uint8Array): Uint8Array {
  if (form !== undefined && form !== 'named' && form !== 'explicit') {
    throw new InvalidAlgorithmParameterError(`a curve is written as 'named' or 'explicit', not as '${form}'`);
  }
  if (asRead !== undefined && (form === undefined || (form === 'named') === (asRead[0] === Tag.OID))) {
    return isCurveInDer(asRead) ? asRead.slice() : encodeCurve(spec, asRead[0] === Tag.OID ? 'named' : 'explicit');
  }
  if (form !== 'explicit' && spec.oid !== undefined) return der.oid(spec.oid);
  if (form === 'named') throw new InvalidAlgorithmParameterError(`${String(spec)} has no OID to be written by`);
  const coefficient = (value: bigint): Uint8Array => der.octetString(bigIntToBytes(value, spec.fieldBytes));
  return der.sequence(
    der.integer(1),
    der.sequence(der.oid(PRIME_FIELD), der.integer(spec.p)),
    der.sequence(coefficient(spec.a), coefficient(spec.b)),
    der.octetString(spec.basePoint.encode()),
    der.integer(spec.order),
    der.integer(spec.cofactor),
  );
}
