import { bitLength } from '@anycurve/field';
import { InvalidParametersError } from '../errors.ts';
import type { Coordinates } from '../sec1.ts';
import { type CurveData, NAMED_CURVES } from './named-curves.ts';

/** What a named curve is called. */
export interface CurveListing {
  /** The name that this library prints. */
  readonly name: string;
  /** The object identifier, in dotted form. */
  readonly oid: string;
  /** Other names in common use. */
  readonly aliases: readonly string[];
  /** The size of the field. */
  readonly bits: number;
}

export interface NamedCurve {
  readonly name: string;
  readonly oid: string;
  readonly p: bigint;
  readonly a: bigint;
  readonly b: bigint;
  readonly generator: Coordinates;
  readonly order: bigint;
  readonly cofactor: bigint;
}

/** The usual names of binary curves, and their OIDs in SEC 2 and X9.62. */
const BINARY_CURVE =
  /^((sect|c2[pto]nb|(nist)?[kb])\d{3}|1\.3\.132\.0\.([1-5]|1[5-7]|2[2-7]|3[6-9])$|1\.2\.840\.10045\.3\.0\.)/;

const number = (hex: string): bigint => BigInt(`0x${hex}`);
const normalised = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

function parse({ name, oid, p, a, b, x, y, order }: CurveData): NamedCurve {
  const generator = { x: number(x), y: number(y) };
  return { name, oid, p: number(p), a: number(a), b: number(b), generator, order: number(order), cofactor: 1n };
}

export function listCurves(): CurveListing[] {
  return NAMED_CURVES.map(({ name, oid, aliases, p }) => ({
    name,
    oid,
    aliases: [...aliases],
    bits: bitLength(number(p)),
  }));
}

/** Finds a curve by its name, an alias or its OID. Letter case, blanks, hyphens and underscores do not count. */
export function curveNamed(query: string): NamedCurve {
  const wanted = normalised(String(query));
  const data = NAMED_CURVES.find(({ name, oid, aliases }) =>
    [name, oid, ...aliases].some((each) => normalised(each) === wanted),
  );
  if (data !== undefined) return parse(data);
  const shown = String(query)
    .slice(0, 64)
    .replace(/[^ -~]/g, '?');
  if (BINARY_CURVE.test(wanted)) {
    throw new InvalidParametersError('BINARY_FIELD', `${shown} is a curve over a binary field, which is not supported`);
  }
  throw new InvalidParametersError('UNKNOWN_CURVE', `there is no named curve "${shown}"`);
}

/** Finds the named curve that has these parameters, whatever its generator. */
export function curveWithDomain(p: bigint, a: bigint, b: bigint, order: bigint, cofactor = 1n): NamedCurve | undefined {
  const [orderHex, bHex] = [order.toString(16), b.toString(16)];
  const data = NAMED_CURVES.find((curve) => curve.order === orderHex && curve.b === bHex);
  const curve = data && parse(data);
  return curve?.p === p && curve.a === a && curve.cofactor === cofactor ? curve : undefined;
}
