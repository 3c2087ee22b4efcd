// Reads generated WebAssembly, with a decoder of its own, and checks that no secret can steer it.
//
// Everything in memory counts as secret, and so do the parameters that the caller names. A result is secret if any
// operand is, and a variable is secret throughout its function if anything secret is ever put in it. No secret may be
// an address, a condition or an argument of a call. Only instructions whose time does not depend on their operands are
// known to the decoder: there is no division, no `select`, no indirect jump and no floating point.

/** How many values an instruction takes, what it does with them, and what follows its opcode. */
interface Kind {
  operands: number;
  effect: 'compute' | 'load' | 'store' | 'branch' | 'none' | 'get' | 'set' | 'call';
  /** LEB128 numbers. */
  numbers?: number;
  rawBytes?: number;
}

interface Instruction extends Kind {
  immediate: number;
}

/** Opcodes with the vector prefix are written 0xfd00 and up. */
const KINDS: readonly (readonly [opcodes: readonly number[], kind: Kind])[] = [
  // end; block, loop and br; if and br_if
  [[0x0b], { operands: 0, effect: 'none' }],
  [[0x02, 0x03, 0x0c], { operands: 0, effect: 'none', numbers: 1 }],
  [[0x04, 0x0d], { operands: 1, effect: 'branch', numbers: 1 }],
  [[0x10], { operands: 0, effect: 'call', numbers: 1 }],
  [[0x20], { operands: 0, effect: 'get', numbers: 1 }],
  [[0x21], { operands: 1, effect: 'set', numbers: 1 }],
  [[0x28, 0x29, 0x34, 0x35, 0xfd00, 0xfd07, 0xfd09, 0xfd0a], { operands: 1, effect: 'load', numbers: 2 }],
  [[0x36, 0x37, 0x3e, 0xfd0b], { operands: 2, effect: 'store', numbers: 2 }],
  // constants
  [[0x41, 0x42], { operands: 0, effect: 'compute', numbers: 1 }],
  [[0xfd0c], { operands: 0, effect: 'compute', rawBytes: 16 }],
  // changes of width, and splats
  [[0xa7, 0xac, 0xad, 0xfd11, 0xfd12], { operands: 1, effect: 'compute' }],
  // 32 bits: comparisons; sums and products; logic and shifts. Then the last two on 64 bits.
  [[0x46, 0x49, 0x4f, 0x6a, 0x6b, 0x6c, 0x71, 0x72, 0x73, 0x74, 0x76, 0x78], { operands: 2, effect: 'compute' }],
  [[0x7c, 0x7d, 0x7e, 0x83, 0x84, 0x85, 0x86, 0x87, 0x88, 0x8a], { operands: 2, effect: 'compute' }],
  // vectors: swizzle, comparisons and logic; shifts, sums and widening products
  [[0xfd0e, 0xfd23, 0xfd37, 0xfd4e, 0xfd4f, 0xfd50, 0xfd51], { operands: 2, effect: 'compute' }],
  [
    [0xfd6b, 0xfd6d, 0xfdab, 0xfdad, 0xfdae, 0xfdcb, 0xfdcc, 0xfdcd, 0xfdce, 0xfdd1],
    { operands: 2, effect: 'compute' },
  ],
  [[0xfddc, 0xfddd, 0xfdde, 0xfddf], { operands: 2, effect: 'compute' }],
  // vectors with fixed lanes: extract, replace, shuffle
  [[0xfd1b, 0xfd1d], { operands: 1, effect: 'compute', rawBytes: 1 }],
  [[0xfd1c, 0xfd1e], { operands: 2, effect: 'compute', rawBytes: 1 }],
  [[0xfd0d], { operands: 2, effect: 'compute', rawBytes: 16 }],
];

const SECTION = { type: 1, function: 3, export: 7, code: 10 };
const PREAMBLE_BYTES = 8;

interface Decoded {
  parameterCounts: number[];
  exports: Map<string, number>;
  bodies: Instruction[][];
}

function decode(bytes: Uint8Array): Decoded {
  const kinds = new Map(KINDS.flatMap(([opcodes, kind]) => opcodes.map((opcode) => [opcode, kind] as const)));
  let at = PREAMBLE_BYTES;
  const number = (): number => (bytes[at] < 0x80 ? bytes[at++] : (bytes[at++] & 0x7f) + 0x80 * number());
  const list = <Item>(read: () => Item, length = number()): Item[] => Array.from({ length }, read);
  const type = (): number => {
    const [, parameters, results] = [number(), list(number), list(number)];
    if (results.length > 0) throw new Error('a function returns a value');
    return parameters.length;
  };
  const exported = (): [string, number] => [String.fromCharCode(...list(number)), list(number, 2)[1]];
  const body = (): Instruction[] => {
    const end = number() + at;
    list(() => list(number, 2));
    const instructions = [];
    while (at < end) {
      const opcode = bytes[at++] === 0xfd ? 0xfd00 + number() : bytes[at - 1];
      const kind = kinds.get(opcode);
      if (kind === undefined) throw new Error(`opcode ${opcode.toString(16)} is not allowed`);
      instructions.push({ ...kind, immediate: list(number, kind.numbers ?? 0)[0] });
      at += kind.rawBytes ?? 0;
    }
    return instructions;
  };

  const module: Decoded = { parameterCounts: [], exports: new Map(), bodies: [] };
  let types: number[] = [];
  while (at < bytes.length) {
    const [id, size] = list(number, 2);
    if (id === SECTION.type) types = list(type);
    else if (id === SECTION.function) module.parameterCounts = list(() => types[number()]);
    else if (id === SECTION.export) module.exports = new Map(list(exported));
    else if (id === SECTION.code) module.bodies = list(body);
    else at += size;
  }
  return module;
}

/** Runs through a function once, and adds to the set of its secret variables. */
function follow(body: readonly Instruction[], parameterCounts: readonly number[], secrets: Set<number>): void {
  const stack: boolean[] = [];
  for (const { effect, operands, immediate } of body) {
    const count = effect === 'call' ? parameterCounts[immediate] : operands;
    if (count > stack.length) throw new Error('an instruction lacks an operand');
    const taken = stack.splice(stack.length - count);
    if ((effect === 'load' || effect === 'store') && taken[0]) throw new Error('a secret is used as an address');
    if (effect === 'branch' && taken[0]) throw new Error('a secret is used as a condition');
    if (effect === 'call' && taken.includes(true)) throw new Error('a secret is used as an argument');
    if (effect === 'none' && stack.length > 0) throw new Error('a value crosses the edge of a block');
    if (effect === 'set' && taken[0]) secrets.add(immediate);
    if (effect === 'get') stack.push(secrets.has(immediate));
    if (effect === 'load' || effect === 'compute') stack.push(effect === 'load' || taken.includes(true));
  }
}

/**
 * Throws if a secret could steer a module. `secretParameters` gives, for some exported functions, the index of a
 * parameter that is secret. Returns the names of all exports.
 */
export function auditGeneratedCode(bytes: Uint8Array, secretParameters: Record<string, number> = {}): string[] {
  const { parameterCounts, exports, bodies } = decode(bytes);
  const secrets = bodies.map(() => new Set<number>());
  for (const [name, parameter] of Object.entries(secretParameters)) {
    const index = exports.get(name) ?? -1;
    const isRead = bodies[index]?.some(({ effect, immediate }) => effect === 'get' && immediate === parameter);
    if (!isRead) throw new Error(`no function ${name} reads a parameter ${parameter}`);
    secrets[index].add(parameter);
  }
  bodies.forEach((body, index) => {
    // A loop can carry a secret back to an earlier statement, so the passes go on until one finds nothing new.
    for (let known = -1; known < secrets[index].size;) {
      known = secrets[index].size;
      follow(body, parameterCounts, secrets[index]);
    }
  });
  return [...exports.keys()];
}
