import { bitLength, bytesToBigInt } from '@anycurve/field';
import { mod } from '@anycurve/field/machine';
import { PRELOADED_CURVES } from '#preloaded-curves';
import { InvalidParametersError } from '../errors.ts';
import type { Coordinates } from '../group/sec1.ts';
import { BRAINPOOL_CURVES, type CurveData, STANDARD_CURVES } from './named-curves.ts';
import { RARE_CURVES } from './rare-curves.ts';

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

export interface NamedCurve extends CurveData {
  readonly b: bigint;
  readonly generator: Coordinates;
  readonly cofactor: bigint;
}

/** The usual names of binary curves, and their OIDs in SEC 2 and X9.62. */
const BINARY_CURVE =
  /^((sect|c2[pto]nb|(nist)?[kb])\d{3}|1\.3\.132\.0\.([1-5]|1[5-7]|2[2-7]|3[6-9])$|1\.2\.840\.10045\.3\.0\.)/;

const normalised = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

const numberOf = (base64: string): bigint => bytesToBigInt(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)));

/** The image of a curve under (x, y) → (z²x, z³y), with its b. */
function completed(data: CurveData, z = 1n): NamedCurve {
  const { p } = data;
  const [a, x, y] = [mod(data.a * z ** 4n, p), (numberOf(data.x) * z * z) % p, (numberOf(data.y) * z ** 3n) % p];
  return { cofactor: 1n, ...data, a, b: mod(y * y - x ** 3n - a * x, p), generator: { x, y } };
}

/** RFC 5639 §4.1 numbers the curves in order of size, r1 before t1. */
function brainpoolPair(data: (typeof BRAINPOOL_CURVES)[number], position: number): NamedCurve[] {
  return [numberOf(data.inverseZ), 1n].map((z, twisted) => {
    const name = `brainpoolP${bitLength(data.p)}${twisted ? 't' : 'r'}1`;
    return completed(
      { ...data, a: -3n, name, oid: `1.3.36.3.3.2.8.1.1.${2 * position + twisted + 1}`, aliases: [] },
      z,
    );
  });
}

let rareCurves = PRELOADED_CURVES;
let catalog: NamedCurve[] | undefined;

/** The curves that have been found, by each normalised name that was asked for. There are only as many as names. */
const found = /* @__PURE__ */ new Map<string, NamedCurve>();

function namedCurves(): NamedCurve[] {
  return (catalog ??= [
    ...STANDARD_CURVES.map((data) => completed(data)),
    ...BRAINPOOL_CURVES.flatMap(brainpoolPair),
    ...rareCurves.map((data) => completed(data)),
  ]);
}

/**
 * Makes the rare curves known by name in a browser bundle, which leaves them out to stay small: secp112r1 to secp192k1,
 * prime192v2 to prime239v3, and those of WTLS. Everywhere else they are always known, and this does nothing.
 */
export function includeRareCurves(): void {
  if (rareCurves === RARE_CURVES) return;
  rareCurves = RARE_CURVES;
  catalog = undefined;
}

export function listCurves(): CurveListing[] {
  return namedCurves().map(({ name, oid, aliases, p }) => ({ name, oid, aliases: [...aliases], bits: bitLength(p) }));
}

/** Finds a curve by its name, an alias or its OID. Letter case, blanks, hyphens and underscores do not count. */
export function curveNamed(query: string): NamedCurve {
  const wanted = normalised(String(query));
  const curve =
    found.get(wanted) ??
    namedCurves().find(({ name, oid, aliases }) => [name, oid, ...aliases].some((each) => normalised(each) === wanted));
  if (curve !== undefined) {
    found.set(wanted, curve);
    return curve;
  }
  const shown = String(query)
    .slice(0, 64)
    .replace(/[^ -~]/g, '?');
  if (BINARY_CURVE.test(wanted)) {
    throw new InvalidParametersError('BINARY_FIELD', `${shown} is a curve over a binary field, which is not supported`);
  }
  throw new InvalidParametersError('UNKNOWN_CURVE', `there is no named curve "${shown}"`);
}

/** Finds the named curve that has these parameters, whatever its generator. */
export function curveWithDomain(
  p: bigint,
  a: bigint,
  b: bigint,
  order: bigint,
  cofactor?: bigint,
): NamedCurve | undefined {
  return namedCurves().find(
    (curve) =>
      curve.order === order &&
      curve.b === b &&
      curve.a === a &&
      curve.p === p &&
      curve.cofactor === (cofactor ?? curve.cofactor),
  );
}
