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

/** A curve as it is listed. With `z`, the curve that is meant is the image of the data under (x, y) → (z²x, z³y). */
interface Entry extends CurveData {
  readonly z?: string;
}

/** Works out the numbers of one curve. Doing that for all would slow the first use of any. */
function completed(entry: Entry): NamedCurve {
  const { p } = entry;
  const z = entry.z === undefined ? 1n : numberOf(entry.z);
  const [a, x, y] = [mod(entry.a * z ** 4n, p), (numberOf(entry.x) * z * z) % p, (numberOf(entry.y) * z ** 3n) % p];
  return { cofactor: 1n, ...entry, a, b: mod(y * y - x ** 3n - a * x, p), generator: { x, y } };
}

/** RFC 5639 §4.1 numbers the curves in order of size, r1 before t1. */
function brainpoolPair(data: (typeof BRAINPOOL_CURVES)[number], position: number): Entry[] {
  return [data.inverseZ, undefined].map((z, twisted) => {
    const name = `brainpoolP${bitLength(data.p)}${twisted ? 't' : 'r'}1`;
    return { ...data, a: -3n, z, name, oid: `1.3.36.3.3.2.8.1.1.${2 * position + twisted + 1}`, aliases: [] };
  });
}

let rareCurves = PRELOADED_CURVES;
let catalog: Entry[] | undefined;

/** The curves that have been found, by each normalised name that was asked for. There are only as many as names. */
const found = /* @__PURE__ */ new Map<string, NamedCurve>();

function entries(): Entry[] {
  return (catalog ??= [...STANDARD_CURVES, ...BRAINPOOL_CURVES.flatMap(brainpoolPair), ...rareCurves]);
}

/**
 * Makes the rare curves known by name in a browser bundle, which leaves them out to stay small: secp112r1 to secp192k1,
 * prime192v2 to prime239v3, and those of WTLS. Everywhere else they are always known, and this does nothing.
 * @throws Nothing.
 * @example
 * ```ts
 * import { ECParameterSpec, includeRareCurves } from '@anycurve/curves';
 *
 * includeRareCurves();
 * console.log(ECParameterSpec.named('prime239v1').oid); // 1.2.840.10045.3.1.4
 * ```
 */
export function includeRareCurves(): void {
  if (rareCurves === RARE_CURVES) return;
  rareCurves = RARE_CURVES;
  catalog = undefined;
}

export function listCurves(): CurveListing[] {
  return entries().map(({ name, oid, aliases, p }) => ({ name, oid, aliases: [...aliases], bits: bitLength(p) }));
}

/** Finds a curve by its name, an alias or its OID. Letter case, blanks, hyphens and underscores do not count. */
export function curveNamed(query: string): NamedCurve {
  const wanted = normalised(String(query));
  const known = found.get(wanted);
  if (known !== undefined) return known;
  const entry = entries().find(({ name, oid, aliases }) =>
    [name, oid, ...aliases].some((each) => normalised(each) === wanted),
  );
  if (entry !== undefined) return found.set(wanted, completed(entry)).get(wanted) as NamedCurve;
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
  return entries()
    .filter((entry) => entry.order === order && entry.p === p)
    .map(({ name }) => curveNamed(name))
    .find((curve) => curve.a === a && curve.b === b && curve.cofactor === (cofactor ?? curve.cofactor));
}
