// Inversion in GF(2⁸) by lookups of 16 entries, which fit in a register. From Hamburg, "Accelerating AES with Vector
// Permute Instructions" (CHES 2009).
//
// Take t outside the subfield GF(2⁴) whose trace and norm are the same element a, so that t² = a·t + a. Write
// x = k + i·t with i and k in the subfield, and let j = i + k. The conjugate of x is k + a·i + i·t, and its norm is
// N = k² + a·i·k + a·i². Then, with nothing but sums and inverses of single nibbles,
//
//     p = 1/(1/i + a/k) + j = N/(k + a·i)          q = 1/(1/j + a/k) + i = N/(k + a·j)
//
// Since 1/p + 1/q = a·k/N, both halves of the conjugate over N are linear in 1/p and 1/q:
//
//     1/x = (1/p)·(1 + t/a + t/a²) + (1/q)·(t/a²)
//
// Division by zero gives ∞, an index above 15. It stays so when a nibble is added, and a lookup turns it into 0, as
// 1/∞ should be. The sum ∞ + ∞ = 0 arises only for x = 0. Then p = q = ∞ and the result is 0, which AES wants.
import { byteLanes, type Code, type Variable } from '@anycurve/internal/wasm';
import { range, type Writer, xor } from '../machine/writer.ts';
import { invert, multiply, power } from './field.ts';
import { type LinearMap, splitNibbles } from './nibbles.ts';

const INFINITY = 0x80;

/** x + 1 generates the 255 units of the field, so its 17th power generates the 15 of the subfield. */
const GENERATOR = 0x03;

/** GF(2⁸) as an extension of GF(2⁴). */
export class Tower {
  /** The element of the subfield that each nibble stands for, and its inverse. */
  readonly #elements: number[];
  readonly #inverses: number[];
  readonly #a: number;
  /** The factors of 1/p and of 1/q in 1/x. */
  readonly #factors: number[];
  readonly #coordinates = new Uint8Array(256);

  constructor() {
    const basis = range(4).map((bit) => power(GENERATOR, 17 * bit));
    const elements = range(16).map((nibble) => basis.reduce((sum, b, bit) => sum ^ (b * ((nibble >> bit) & 1)), 0));
    // The conjugate of t is t¹⁶. In the subfield the trace is 0, so no unit there passes this test.
    let t = 1;
    while ((t ^ power(t, 16)) !== power(t, 17)) t++;
    this.#a = power(t, 17);
    const overA = multiply(t, invert(this.#a));
    const overASquared = multiply(overA, invert(this.#a));
    this.#factors = [1 ^ overA ^ overASquared, overASquared];
    this.#elements = elements;
    this.#inverses = elements.map(invert);
    elements.forEach((element, i) => {
      const high = multiply(element, t);
      for (let k = 0; k < 16; k++) this.#coordinates[high ^ elements[k]] = (i << 4) | k;
    });
  }

  /** Gives k + i·t as the byte with the nibbles i and k. */
  readonly coordinates: LinearMap = (element) => this.#coordinates[element];

  /**
   * Inverts each byte of a vector of coordinates. The result is a function that gives any linear map of the inverses,
   * in two more lookups.
   */
  invert(code: Writer, value: Variable): (map: LinearMap) => Code {
    const divide = (numerator: number, denominator: Code): Code => {
      const quotient = (nibble: number): number => this.#elements.indexOf(multiply(numerator, this.#inverses[nibble]));
      const table = code.constant((nibble) => (nibble === 0 ? INFINITY : quotient(nibble)));
      return byteLanes.swizzle(table, denominator);
    };
    const [k, i] = splitNibbles(code, value);
    const j = code.let(xor(i, k));
    const aOverK = code.let(divide(this.#a, k));
    const p = code.let(xor(divide(1, xor(divide(1, i), aOverK)), j));
    const q = code.let(xor(divide(1, xor(divide(1, j), aOverK)), i));
    return (map) => {
      const [ofP, ofQ] = this.#factors.map((factor) =>
        code.constant((nibble) => map(multiply(factor, this.#inverses[nibble]))),
      );
      return xor(byteLanes.swizzle(ofP, p), byteLanes.swizzle(ofQ, q));
    };
  }
}
