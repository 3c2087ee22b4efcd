import type { Backend } from '@anycurve/field';
import { BoundedCache } from '@anycurve/field/machine';
import { InvalidParametersError } from '../errors.ts';
import { type Affine, Group } from '../group/group.ts';
import type { GroupLaw } from '../group/law.ts';
import { hasPrimeOrder, requireOnCurve } from '../group/membership.ts';
import { checkedCofactor, checkPrimes } from './checks.ts';

/** A curve's equation. Its coefficients are in [0, p). */
export interface Equation {
  readonly form: string;
  readonly p: bigint;
  readonly coefficients: readonly bigint[];
  /** Zero modulo p exactly if the curve is singular. */
  readonly discriminant: bigint;
  /** What the number of points of every curve of this form is a multiple of. */
  readonly cofactorStep: bigint;
  readonly law: (backend: Backend) => GroupLaw;
}

/** All the parameters but the generator. Curves that differ only in that share one, and so its compiled code. */
export class Domain {
  readonly identity: string;
  readonly cofactor: bigint;
  readonly #build: () => Group;
  #group?: Group;

  constructor(equation: Equation, order: bigint, cofactor: bigint, backend: Backend) {
    this.identity = identityOf(equation, order, cofactor);
    this.cofactor = cofactor;
    this.#build = () => new Group(equation.law(backend), order, cofactor);
  }

  /** Compiled when it is first needed. */
  get group(): Group {
    return (this.#group ??= this.#build());
  }
}

function identityOf({ form, p, coefficients }: Equation, order: bigint, cofactor: bigint): string {
  return [form, ...[p, ...coefficients, order, cofactor].map((value) => value.toString(16))].join();
}

const domains = /* @__PURE__ */ new BoundedCache<string, Domain>(48);

/** The domain of a named curve, which the tests validate. */
export function knownDomain(equation: Equation, order: bigint, cofactor: bigint, backend: Backend): Domain {
  const make = (): Domain => new Domain(equation, order, cofactor, backend);
  return domains.obtain(backend + identityOf(equation, order, cofactor), make);
}

/** Validates a domain, unless that was done lately. Its order is proved by the first generator that comes with it. */
export function checkedDomain(
  equation: Equation,
  { order, cofactor }: { order: bigint; cofactor?: bigint },
  backend: Backend,
  generatorIn: (group: Group) => Affine,
): Domain {
  const { form, p, discriminant, cofactorStep } = equation;
  const h = checkedCofactor(p, order, cofactor);
  if (h % cofactorStep !== 0n) {
    throw new InvalidParametersError(
      'INVALID_COFACTOR',
      `every ${form} curve has a cofactor that is a multiple of ${cofactorStep}`,
    );
  }
  if (h % order === 0n) {
    // Points of order n could then lie outside the generator's subgroup, and no quick test would tell.
    throw new InvalidParametersError('INVALID_COFACTOR', 'the cofactor is a multiple of the order');
  }
  return domains.obtain(backend + identityOf(equation, order, h), () => {
    checkPrimes(p, order);
    if (discriminant % p === 0n) throw new InvalidParametersError('SINGULAR_CURVE', 'the curve is singular');
    const domain = new Domain(equation, order, h, backend);
    const generator = generatorIn(domain.group);
    requireOnCurve(domain.group, generator);
    if (!hasPrimeOrder(domain.group, generator)) throw wrongGeneratorOrder();
    return domain;
  });
}

export function wrongGeneratorOrder(): InvalidParametersError {
  return new InvalidParametersError('GENERATOR_ORDER', 'the generator does not have the stated order');
}
