import { type Code, doWhile, i32, i64, unsigned } from './instructions.ts';

/** A local variable. As an expression, it reads the variable. */
export type Variable = Code & { readonly set: (value: Code) => Code };

/** Emits a call with the given arguments. */
export type Call = (...args: Code[]) => Code;

/** A compiled function. Every function takes 32-bit integers and returns nothing. */
export type Procedure = (...args: number[]) => void;

function variable(index: number): Variable {
  const name = unsigned(index);
  return Object.assign([0x20, name], { set: (value: Code): Code => [value, 0x21, name] });
}

/** The variables of one function. */
export class Locals {
  readonly parameters: Variable[];
  readonly types: number[] = [];

  constructor(parameterCount: number) {
    this.parameters = Array.from({ length: parameterCount }, (_, index) => variable(index));
  }

  /** A new variable, which starts at zero. */
  one(type = i64.type): Variable {
    return variable(this.parameters.length + this.types.push(type) - 1);
  }

  many(count: number, type = i64.type): Variable[] {
    return Array.from({ length: count }, () => this.one(type));
  }

  /** Runs `body` a number of times that is public and at least 1. */
  repeat(times: Code, body: Code): Code {
    const left = this.one(i32.type);
    return [left.set(times), doWhile([body, left.set(i32.subtract(left, i32.constant(1)))], left)];
  }
}

function flatten(code: Code, bytes: number[] = []): number[] {
  for (let index = 0; index < code.length; index++) {
    const part = code[index];
    if (typeof part === 'number') bytes.push(part);
    else flatten(part, bytes);
  }
  return bytes;
}

const vector = (items: readonly (number | Code)[]): Code => [unsigned(items.length), items];
const text = (ascii: string): Code => vector(Array.from(ascii, (letter) => letter.charCodeAt(0)));
const sized = (code: Code): Code => vector(flatten(code));

// Core Specification 2.0, §5.5.
const PREAMBLE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const FUNCTION_TYPE = 0x60;
const MEMORY_IMPORT = [text('host'), text('memory'), 0x02, 0x00, 0];
const CALL = 0x10;
const END = 0x0b;

/** Collects functions over one imported memory, and compiles them. */
export class ModuleBuilder {
  readonly #types: Code[] = [];
  readonly #bodies: Code[] = [];
  readonly #exports: Code[] = [];

  /** Adds a function, which is exported if it has a name. */
  define(parameterCount: number, write: (locals: Locals) => Code, name?: string): Call {
    const locals = new Locals(parameterCount);
    const code = write(locals);
    const index = unsigned(this.#bodies.length);
    this.#types.push([FUNCTION_TYPE, vector(locals.parameters.map(() => i32.type)), vector([])]);
    this.#bodies.push(sized([vector(locals.types.map((type) => [1, type])), code, END]));
    if (name !== undefined) this.#exports.push([text(name), 0x00, index]);
    return (...args) => [args, CALL, index];
  }

  instantiate(memory: WebAssembly.Memory): Record<string, Procedure> {
    const bytes = flatten([
      PREAMBLE,
      [SECTION.type, sized(vector(this.#types))],
      [SECTION.import, sized(vector([MEMORY_IMPORT]))],
      [SECTION.function, sized(vector(this.#types.map((_, index) => unsigned(index))))],
      [SECTION.export, sized(vector(this.#exports))],
      [SECTION.code, sized(vector(this.#bodies))],
    ]);
    const module = new WebAssembly.Module(new Uint8Array(bytes));
    return new WebAssembly.Instance(module, { host: { memory } }).exports as Record<string, Procedure>;
  }
}
