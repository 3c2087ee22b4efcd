// AES with one block in each vector, for the modes that bitslicing does not serve. Between rounds the state stays in the
// coordinates that `Tower.invert` reads, and the lookups that end an inversion also apply all that is linear in a byte.
// Byte 4·c + r of a vector is row r of column c.
import { type Code, control, i32, type Variable } from '@anycurve/internal/wasm';
import { load, plus, type Writer, xor } from '../machine/writer.ts';
import { affine, inverseAffine, multiply } from './field.ts';
import { AES, BLOCK_BYTES } from './layout.ts';
import { type LinearMap, mapBytes, splitNibbles } from './nibbles.ts';
import type { Tower } from './tower.ts';

/** The cipher (FIPS 197 §5.1) and the equivalent inverse cipher (§5.3.5) differ only in this. */
export interface Direction {
  isInverse: boolean;
  /** The linear parts of the S-box, before and after its inversion. */
  before: LinearMap;
  after: LinearMap;
  /** Row r of the new column is the sum of `mix[k]` times row r + k of the old. */
  mix: readonly number[];
}

const identity: LinearMap = (byte) => byte;

export const FORWARD: Direction = { isInverse: false, before: identity, after: affine, mix: [2, 3, 1, 1] };
export const INVERSE: Direction = { isInverse: true, before: inverseAffine, after: identity, mix: [14, 11, 13, 9] };

/** The lane that holds the byte `rows` rows further down in the same column. */
const down = (lane: number, rows: number): number => (lane & 12) | ((lane + rows) & 3);

/** Writes one direction of the cipher into one function. */
export class PermutedCipher {
  readonly #code: Writer;
  readonly #tower: Tower;
  readonly #direction: Direction;
  /** The offset of the last round key. */
  readonly #last: Variable;

  /** Writes the statements that put the round keys in their order of use, and in the state's coordinates. */
  constructor(code: Writer, tower: Tower, direction: Direction, rounds: Variable) {
    this.#code = code;
    this.#tower = tower;
    this.#direction = direction;
    const last = (this.#last = code.let(i32.multiply(rounds, i32.constant(BLOCK_BYTES)), i32.type));
    const keyAt = (offset: Code): Code => load(AES.schedule, direction.isInverse ? i32.subtract(last, offset) : offset);
    // The first key is added before the state enters those coordinates, and the last after it has left them.
    for (const offset of [i32.constant(0), last]) code.store(AES.roundKeys, keyAt(offset), offset);
    code.for(i32.constant(BLOCK_BYTES), last, BLOCK_BYTES, (offset) => {
      const key = splitNibbles(code, code.let(keyAt(offset)));
      const apply = (map: LinearMap): Code => mapBytes(code, map, key);
      code.store(AES.roundKeys, direction.isInverse ? this.#mixColumns(apply, identity) : apply(this.#enter), offset);
    });
  }

  /** Enciphers or deciphers blocks side by side, so that one can go on while another waits for a result. */
  run(blocks: readonly Code[]): Code[] {
    const code = this.#code;
    const { isInverse, after } = this.#direction;
    const shiftRows = (lane: number): number => (lane + (isInverse ? -4 : 4) * (lane & 3)) & 15;
    const states = blocks.map((block) => {
      const whitened = code.let(xor(block, load(AES.roundKeys)));
      return code.let(mapBytes(code, this.#enter, splitNibbles(code, whitened)));
    });
    const offset = code.let(i32.constant(BLOCK_BYTES), i32.type);
    let inverses: ((map: LinearMap) => Code)[] = [];
    code.loop(
      () => (inverses = states.map((state) => this.#tower.invert(code, state))),
      control.equals(offset, this.#last),
      () => {
        const key = code.let(load(AES.roundKeys, offset));
        const mixed = inverses.map((inverse) =>
          this.#mixColumns((map) => inverse((byte) => map(after(byte))), shiftRows, key),
        );
        code.setAll(states, mixed);
        code.set(offset, plus(offset, BLOCK_BYTES));
      },
    );
    return inverses.map((inverse) => xor(code.permute(inverse(after), shiftRows), load(AES.roundKeys, offset)));
  }

  /** From a byte of the state as the standard has it, to the coordinates of what the next S-box inverts. */
  readonly #enter: LinearMap = (byte) => this.#tower.coordinates(this.#direction.before(byte));

  /** Moves bytes as `source` says, mixes the columns, and adds any key. `apply` gives a linear map of each input byte. */
  #mixColumns(apply: (map: LinearMap) => Code, source: (lane: number) => number, ...key: Code[]): Code {
    const code = this.#code;
    const { mix } = this.#direction;
    const multiples = new Map<number, Code>();
    for (const factor of new Set(mix)) {
      multiples.set(factor, code.let(apply((byte) => this.#enter(multiply(factor, byte)))));
    }
    const [a, b, c, d] = mix.map((factor, rows) =>
      code.permute(multiples.get(factor) as Code, (lane) => source(down(lane, rows))),
    );
    return xor(xor(a, b), xor(c, d, ...key));
  }
}
