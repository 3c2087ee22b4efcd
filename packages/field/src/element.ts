import type { Saved } from './calculator.ts';
import { FieldError } from './errors.ts';

/** A residue. It is immutable and opaque: only the field or ring that made it can read it, and it prints as nothing. */
export class FieldElement {
  readonly #owner: unknown;
  #saved: Saved | undefined;

  /** @internal */
  constructor(owner: unknown, saved: Saved) {
    this.#owner = owner;
    this.#saved = saved;
  }

  /** @internal */
  static open(element: FieldElement, owner: unknown): Saved {
    if (!(element instanceof FieldElement) || element.#owner !== owner) {
      throw new FieldError('WRONG_MODULUS', 'the element belongs to another modulus or back end');
    }
    if (element.#saved === undefined) throw new FieldError('DESTROYED', 'the element has been wiped');
    return element.#saved;
  }

  /** @internal */
  static wipe(element: FieldElement): void {
    if (element.#saved instanceof Int32Array) element.#saved.fill(0);
    element.#saved = undefined;
  }
}
