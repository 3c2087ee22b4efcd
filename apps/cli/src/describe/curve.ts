import { ECParameterSpec } from '@anycurve/spi';
import { type Curve, FIXED_CURVES } from '../load/curve.ts';
import { explain } from '../shell/errors.ts';
import type { Field } from './layout.ts';

/** What a curve is called. */
export interface CurveListing {
  name: string | null;
  oid: string | null;
  aliases: readonly string[];
  bits: number;
  form: 'Weierstrass' | 'Montgomery' | 'Edwards';
}

/** A curve as `--json` shows it. Only a Weierstrass curve has the numbers. */
export interface CurveReport extends CurveListing {
  description: string;
  /** Why it needs --allow-weak, if it does. */
  weakness: string | null;
  p?: string;
  a?: string;
  b?: string;
  generator?: { x: string; y: string };
  order?: string;
  cofactor?: string;
}

/** Lists the named curves. */
export function listCurves(): CurveListing[] {
  return [...ECParameterSpec.list().map((each) => ({ ...each, form: 'Weierstrass' as const })), ...FIXED_CURVES];
}

/** Describes a curve. */
export function describeCurve(curve: Curve): CurveReport {
  const description = String(curve);
  const listing = listCurves().find(({ name }) => name === description);
  if (!(curve instanceof ECParameterSpec)) return { description, ...(listing as CurveListing), weakness: null };
  const number = (value: bigint): string => `0x${value.toString(16)}`;
  const { p, a, b, generator, order, cofactor } = curve;
  return {
    description,
    ...(listing ?? { name: null, oid: null, aliases: [], bits: p.toString(2).length, form: 'Weierstrass' }),
    weakness: weaknessOf(curve),
    p: number(p),
    a: number(a),
    b: number(b),
    generator: { x: number(generator.x), y: number(generator.y) },
    order: number(order),
    cofactor: number(cofactor),
  };
}

function weaknessOf({ name, p, a, b, generator, order, cofactor }: ECParameterSpec): string | null {
  try {
    if (name) ECParameterSpec.named(name);
    else new ECParameterSpec({ p, a, b, generator, order, cofactor });
    return null;
  } catch (error) {
    return explain(error);
  }
}

/** The lines that show a curve. */
export function curveFields(curve: CurveReport): Field[] {
  return [
    ['Curve', curve.description],
    ['Also called', curve.aliases.join(', ') || undefined],
    ['OID', curve.oid],
    ['Form', `${curve.form}, over a ${curve.bits}-bit prime field`],
    ['p', curve.p],
    ['a', curve.a],
    ['b', curve.b],
    ['Generator x', curve.generator?.x],
    ['Generator y', curve.generator?.y],
    ['Order', curve.order],
    ['Cofactor', curve.cofactor && String(BigInt(curve.cofactor))],
    ['Weak', curve.weakness],
  ];
}
