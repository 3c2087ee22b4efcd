import { requireArgument } from '../arguments.ts';
import type { Saved } from '../calculator.ts';
import { FieldError } from '../errors.ts';

/** What made an element. Makers with the same identity take each other's elements. */
interface Maker {
  readonly identity: unknown;
}

/**
 * A residue. It is immutable and opaque: only the field or ring that made it can read it, and it prints as nothing.
 * {@link ModularArithmetic} has an example.
 * @throws Nothing, since it has no methods.
 */
export class FieldElement {
  readonly #maker: Maker;
  #saved: Saved | undefined;

  /** @internal */
  constructor(maker: Maker, saved: Saved) {
    this.#maker = maker;
    this.#saved = saved;
  }

  /** @internal */
  static open(element: FieldElement, user: Maker): Saved {
    if (!(element instanceof FieldElement) || (element.#maker !== user && element.#maker.identity !== user.identity)) {
      throw new FieldError('WRONG_MODULUS', 'the element belongs to another modulus or back end');
    }
    if (element.#saved === undefined) throw new FieldError('DESTROYED', 'the element has been wiped');
    return element.#saved;
  }

  /** @internal */
  static wipe(element: FieldElement): void {
    requireArgument(element instanceof FieldElement, 'only elements can be wiped');
    if (element.#saved instanceof Int32Array) element.#saved.fill(0);
    element.#saved = undefined;
  }
}
