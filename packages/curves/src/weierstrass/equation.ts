import type { Equation } from '../parameters/domain.ts';
import type { GroupParameters } from '../parameters/given.ts';
import { WeierstrassLaw } from './law.ts';

/** The parameters of y² = x³ + ax + b. A coefficient may be given as a negative number. */
export interface WeierstrassParameters extends GroupParameters {
  /** The coefficient of x. */
  readonly a: bigint;
  /** The constant term. */
  readonly b: bigint;
}

/** The equation, as Java's `EllipticCurve` shows it. */
export interface EllipticCurve {
  /** The coefficient of x. */
  getA(): bigint;
  /** The constant term. */
  getB(): bigint;
  /** The field. */
  getField(): {
    /** The prime. */
    getP(): bigint;
    /** Its size in bits. */
    getFieldSize(): number;
  };
}

/** y² = x³ + ax + b, for coefficients in [0, p). */
export function weierstrassEquation(p: bigint, a: bigint, b: bigint): Equation {
  const discriminant = 4n * a ** 3n + 27n * b * b;
  return {
    form: 'Weierstrass',
    p,
    coefficients: [a, b],
    discriminant,
    cofactorStep: 1n,
    law: (choice) => new WeierstrassLaw(p, a, b, choice),
  };
}
