// Lets a generator read like the program that it writes: one statement after another, each result with a name.
// By convention a `number` is known when the module is written, and a `Code` when it runs.
import {
  byteLanes,
  type Call,
  type Code,
  control,
  i32,
  type Locals,
  type ModuleBuilder,
  set,
  v128,
  type Variable,
} from '@anycurve/internal/wasm';

export const VECTOR_BYTES = 16;

export function range(count: number): number[] {
  const numbers: number[] = [];
  while (numbers.length < count) numbers.push(numbers.length);
  return numbers;
}

/** The 16 bytes of a vector, from a rule for each. */
export function lanes(rule: (lane: number) => number): number[] {
  const bytes: number[] = [];
  for (let lane = 0; lane < VECTOR_BYTES; lane++) bytes.push(rule(lane));
  return bytes;
}

export function xor(...vectors: Code[]): Code {
  return vectors.reduce((sum, vector) => byteLanes.xor(sum, vector));
}

export function plus(value: Code, amount: number): Code {
  return i32.add(value, i32.constant(amount));
}

/** The vector at `address`, or at `base + address`. */
export function load(address: number, base: Code = i32.constant(0)): Code {
  return v128.load(base, address);
}

/** Bytes `start` to `start + 15` of the 32 bytes of `low` and then `high`. */
export function straddle(low: Code, high: Code, start: number): Code {
  return byteLanes.shuffle(
    low,
    high,
    lanes((lane) => start + lane),
  );
}

/** Takes units of `width` bytes from `left` and `right` in turn, from their lower (0) or upper (1) halves. */
function interleave(left: Code, right: Code, width: number, half: number): Code {
  const indices = lanes((lane) => {
    const unit = Math.floor(lane / width);
    return VECTOR_BYTES * (unit & 1) + 8 * half + width * (unit >> 1) + (lane % width);
  });
  return byteLanes.shuffle(left, right, indices);
}

/** Collects the statements of one function. */
export class Writer {
  readonly #locals: Locals;
  readonly #constants = new Map<Code, Variable>();
  #statements: Code[] = [];

  constructor(locals: Locals) {
    this.#locals = locals;
  }

  /** Adds a statement. */
  do(statement: Code): void {
    this.#statements.push(statement);
  }

  /** A new variable. */
  variable(type: Code): Variable {
    return this.#locals.one(type);
  }

  /** Computes a value into a new variable, by default a vector. */
  let(value: Code, type: Code = v128.type): Variable {
    const variable = this.variable(type);
    this.set(variable, value);
    return variable;
  }

  set(target: Variable, value: Code): void {
    this.do(set(target, value));
  }

  /** Sets each target to its value. No value may read a target that comes before its own. */
  setAll(targets: readonly Variable[], values: readonly Code[]): void {
    targets.forEach((target, index) => this.set(target, values[index]));
  }

  /** Stores a vector at `address`, or at `base + address`. */
  store(address: number, value: Code, base: Code = i32.constant(0)): void {
    this.do(v128.store(base, address, value));
  }

  /**
   * Computes a vector now. V8 before version 12 keeps loads in their places but puts off all arithmetic until it is
   * needed, so a long formula first spills every operand to the stack. A store, which nothing reads, prevents that.
   */
  settle(value: Code, spareAddress: number): Variable {
    const variable = this.let(value);
    this.store(spareAddress, variable);
    return variable;
  }

  /** A constant vector. It is made once, at the top of the function, since processors have no such immediate. */
  constant(rule: (lane: number) => number): Variable {
    const value = byteLanes.constant(lanes(rule));
    const variable = this.#constants.get(value) ?? this.#locals.one(v128.type);
    this.#constants.set(value, variable);
    return variable;
  }

  /** Puts byte `source(lane)` of a vector in each lane. On x86, V8 does this faster than an irregular `shuffle`. */
  permute(value: Code, source: (lane: number) => number): Code {
    return byteLanes.swizzle(value, this.constant(source));
  }

  when(condition: Code, body: () => void): void {
    this.do(control.when(condition, this.#collect(body)));
  }

  /** Runs `before` and `after` in turn, and stops between them once `isDone` holds. */
  loop(before: () => void, isDone: Code, after: () => void): void {
    this.do(control.loop(this.#collect(before), isDone, this.#collect(after)));
  }

  /** Runs `body` for `start`, `start + step` and so on, for as long as that is below `end`. */
  for(start: Code, end: Code, step: number, body: (index: Variable) => void): void {
    const index = this.let(start, i32.type);
    const turn = this.#collect(() => {
      body(index);
      this.set(index, plus(index, step));
    });
    this.do(control.loop([], control.atLeast(index, end), turn));
  }

  /** The whole function. */
  finish(): Code[] {
    return [...[...this.#constants].map(([value, variable]) => set(variable, value)), ...this.#statements];
  }

  #collect(body: () => void): Code[] {
    const outer = this.#statements;
    const inner = (this.#statements = []);
    body();
    this.#statements = outer;
    return inner;
  }
}

/**
 * Adds a function to a module, and exports it if it has a name. It has as many parameters as `write` has after the
 * first. Every parameter is a public 32-bit number: an address, a length or a count.
 */
export function define(
  builder: ModuleBuilder,
  write: (code: Writer, ...parameters: Variable[]) => void,
  name?: string,
): Call {
  const body = (locals: Locals): Code[] => {
    const code = new Writer(locals);
    write(code, ...locals.parameters);
    return code.finish();
  };
  return builder.define(write.length - 1, body, name);
}

/**
 * Transposes a square matrix whose n rows are vectors, of n units each.
 * One pass rotates the bits of (row, column) left by one place, so log₂ n passes exchange the two.
 */
export function transpose(code: Writer, rows: readonly Code[]): Code[] {
  const size = rows.length;
  let result = [...rows];
  for (let done = 1; done < size; done *= 2) {
    const before = result;
    result = range(size).map((row) =>
      code.let(interleave(before[row >> 1], before[(row >> 1) + size / 2], VECTOR_BYTES / size, row & 1)),
    );
  }
  return result;
}
