import {
  type Block,
  byte,
  call,
  type Code,
  doWhile,
  i32,
  i64,
  join,
  set,
  unsigned,
  type Variable,
  variable,
} from './instructions.ts';

/** Emits a call with the given arguments. */
export type Call = (...args: Code[]) => Code;

/** The variables of one function. */
export class Locals {
  readonly parameters: Variable[] = [];
  readonly types: Code[] = [];

  constructor(parameterCount: number) {
    while (this.parameters.length < parameterCount) this.parameters.push(variable(this.parameters.length));
  }

  /** A new variable, which starts at zero. */
  one(type: Code = i64.type): Variable {
    return variable(this.parameters.length + this.types.push(type) - 1);
  }

  many(count: number, type: Code = i64.type): Variable[] {
    const variables: Variable[] = [];
    while (variables.length < count) variables.push(this.one(type));
    return variables;
  }

  /** Runs `body` a number of times that is public and at least 1. */
  repeat(times: Code, body: Block): Code {
    const left = this.one(i32.type);
    return set(left, times) + doWhile([body, set(left, i32.subtract(left, i32.constant(1)))], left);
  }
}

// Core Specification 2.0, §5.5.
const vector = (items: readonly Code[]): Code => unsigned(items.length) + join(items);
const sized = (code: Code): Code => unsigned(code.length) + code;
const section = (id: number, items: readonly Code[]): Code => byte(id) + sized(vector(items));

const PREAMBLE = '\0asm\x01\0\0\0';
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const FUNCTION_TYPE = '\x60';
const FUNCTION_EXPORT = '\0';
const ANY_MEMORY = '\x02\0\0';
const END = '\x0b';

/** Collects functions over one imported memory. */
export class ModuleBuilder {
  readonly #types: Code[] = [];
  readonly #bodies: Code[] = [];
  readonly #exports: Code[] = [];

  /** Adds a function of 32-bit parameters, which is exported if it has a name. Names are ASCII. */
  define(parameterCount: number, write: (locals: Locals) => Block, name?: string): Call {
    const locals = new Locals(parameterCount);
    const code = join(write(locals));
    const index = this.#bodies.length;
    this.#types.push(FUNCTION_TYPE + sized(i32.type.repeat(parameterCount)) + vector([]));
    this.#bodies.push(sized(vector(locals.types.map((type) => unsigned(1) + type)) + code + END));
    if (name !== undefined) this.#exports.push(sized(name) + FUNCTION_EXPORT + unsigned(index));
    return (...args) => call(index, args);
  }

  /** The module in the binary format. */
  toBytes(): Uint8Array<ArrayBuffer> {
    const code = [
      PREAMBLE,
      section(SECTION.type, this.#types),
      section(SECTION.import, [sized('host') + sized('memory') + ANY_MEMORY]),
      section(
        SECTION.function,
        this.#types.map((_, index) => unsigned(index)),
      ),
      section(SECTION.export, this.#exports),
      section(SECTION.code, this.#bodies),
    ].join('');
    const bytes = new Uint8Array(code.length);
    for (let index = 0; index < code.length; index++) bytes[index] = code.charCodeAt(index);
    return bytes;
  }
}
