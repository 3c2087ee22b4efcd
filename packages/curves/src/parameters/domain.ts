import type { BackendOptions } from '@anycurve/field';
import { resolveBackend } from '@anycurve/field/machine';
import { BoundedCache } from '@anycurve/internal/cache';
import { perPlatform } from '@anycurve/internal/wasm';
import { InvalidParametersError } from '../errors.ts';
import { Group } from '../group/group.ts';
import type { GroupLaw } from '../group/law.ts';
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
  readonly law: (options: BackendOptions) => GroupLaw;
}

/** All the parameters but the generator. Curves that differ only in that share one, and so its compiled code. */
export class Domain {
  readonly identity: string;
  readonly cofactor: bigint;
  /** Compiled when it is first needed. */
  readonly group: () => Group;

  constructor(equation: Equation, order: bigint, cofactor: bigint, options: BackendOptions) {
    this.identity = identityOf(equation, order, cofactor);
    this.cofactor = cofactor;
    this.group = perPlatform(() => new Group(equation.law(options), order, cofactor));
  }
}

function identityOf({ form, p, coefficients }: Equation, order: bigint, cofactor: bigint): string {
  return [form, ...[p, ...coefficients, order, cofactor].map((value) => value.toString(16))].join();
}

const domains = /* @__PURE__ */ new BoundedCache<string, Domain>(48);

/** Tells apart what was made for one back end by request, and what was made for it by default, and may leave it. */
export function backendKey(options: BackendOptions): string {
  return `${resolveBackend(options)} ${options.backend} `;
}

/** The domain of a named curve, which the tests validate. */
export function knownDomain(equation: Equation, order: bigint, cofactor: bigint, options: BackendOptions): Domain {
  const make = (): Domain => new Domain(equation, order, cofactor, options);
  return domains.obtain(backendKey(options) + identityOf(equation, order, cofactor), make);
}

/** Validates a domain, unless that was done lately. It is kept only once `prove` has shown a point of its order. */
export function checkedDomain(
  equation: Equation,
  { order, cofactor }: { order: bigint; cofactor?: bigint },
  options: BackendOptions,
  prove: (group: Group) => void,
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
  return domains.obtain(backendKey(options) + identityOf(equation, order, h), () => {
    checkPrimes(p, order);
    if (discriminant % p === 0n) throw new InvalidParametersError('SINGULAR_CURVE', 'the curve is singular');
    const domain = new Domain(equation, order, h, options);
    prove(domain.group());
    return domain;
  });
}
