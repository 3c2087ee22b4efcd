import type { BackendOptions } from '@anycurve/field';
import type { Group } from '../group/group.ts';
import { type Equation, knownDomain } from '../parameters/domain.ts';
import { EdwardsLaw } from './law.ts';

/** ax² + y² = 1 + dx²y², for coefficients in [0, p). */
export function edwardsEquation(p: bigint, a: bigint, d: bigint): Equation {
  const law: Equation['law'] = (options) => new EdwardsLaw(p, a, d, options);
  return { form: 'Edwards', p, coefficients: [a, d], discriminant: a * d * (a - d), cofactorStep: 4n, law };
}

/** The group of a curve that is known to be valid. All who ask for the same curve share its module and its tables. */
export function edwardsGroup(
  { p, a, d, order, cofactor }: Record<'p' | 'a' | 'd' | 'order' | 'cofactor', bigint>,
  options: BackendOptions,
): Group<EdwardsLaw> {
  return knownDomain(edwardsEquation(p, a, d), order, cofactor, options).group() as Group<EdwardsLaw>;
}
