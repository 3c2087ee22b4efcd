import { instantiate, ModuleBuilder, type Procedure } from '@anycurve/internal/wasm';
import type { BasicName, Cell, Machine, Routine, Table } from '../calculator.ts';
import { type Choice, isZeroWord } from '../choice.ts';
import { BASIC_PROGRAM, formula, type Formula, type Lookup, type Program } from '../formula.ts';
import { byteLength, modPowerVartime } from '../integers.ts';
import { bytesToLimbs, limbsToBytes } from './codec.ts';
import { emitInvert } from './inversion.ts';
import { Kernels } from './kernels.ts';
import { chooseLayout, type Layout } from './layout.ts';
import { emitLookup } from './lookup.ts';
import { LimbCells, strideOf } from './memory.ts';
import { cellsToAddresses, emitFormula, Temporaries } from './routine.ts';

/** The routines that only the machine itself calls. */
type OwnName = '$enter' | '$leave' | '$invert' | '$canonical';

/** Cell 0 lies among the temporaries, so it is free between routines and is wiped with them. */
const SPARE: Cell = 0;

/**
 * Into and out of Montgomery form: a product with R² mod p, and one with 1. (`constant` multiplies its value by R.)
 *
 * `$enter` is the one routine whose argument may be beyond STORED: it takes any carried a in [0, R). The tracer emits a
 * bare product for it. All limbs of a are below B, so the columns have room. With c < p for the constant, the result
 * (a·c + Q·p) / R is below p + p·(1 + 1/2B). That can be just above 2p, and is why STORED has its slack.
 */
function conversions({ modulus, radix, limbCount, limbBits }: Layout): Program<string> {
  const inverse = modPowerVartime((modulus + 1n) / 2n, BigInt(limbCount * limbBits), modulus);
  return {
    $enter: formula([1], (f, [a]) => [f.multiply(a, f.constant(radix))]),
    $leave: formula([1], (f, [a]) => [f.multiply(a, f.constant(inverse))]),
  };
}

function compile(layout: Layout, program: Program<string>, temporaries: Temporaries): Record<string, Procedure> {
  const stride = strideOf(layout.limbCount);
  const module = new ModuleBuilder();
  const kernels = new Kernels(layout, module);
  for (const [name, part] of Object.entries<Formula | Lookup>({
    ...BASIC_PROGRAM,
    ...conversions(layout),
    ...program,
  })) {
    const temporary = temporaries.forFunction(layout);
    if ('body' in part) {
      module.define(part.shape.length + 2, (locals) => emitFormula(kernels, locals, temporary, part), name);
    } else {
      module.define(4, (locals) => emitLookup(stride, part.entryCells, locals), name);
    }
  }
  module.define(2, (locals) => emitInvert(kernels, locals, temporaries.forFunction(layout)), '$invert');
  const canonical = kernels.sum('canonical', [1]);
  module.define(2, ({ parameters }) => [cellsToAddresses(stride, parameters), canonical(...parameters)], '$canonical');
  return instantiate(module);
}

/** Arithmetic modulo one public prime, in a module that is generated for it. */
export class LimbMachine<Name extends string> extends LimbCells implements Machine<Name> {
  readonly modulus: bigint;
  readonly byteLength: number;
  readonly routines: Record<Name | BasicName | OwnName, Routine>;
  readonly #layout: Layout;

  constructor(modulus: bigint, program: Program<Name>) {
    const layout = chooseLayout(modulus);
    const temporaries = new Temporaries();
    const compiled = compile(layout, program, temporaries);
    super(layout.limbCount, temporaries.bytes);
    this.modulus = modulus;
    this.byteLength = byteLength(modulus);
    this.routines = compiled;
    this.#layout = layout;
  }

  allocateTable(count: number): Table {
    return this.arena.allocateTable(count, this.stride);
  }

  requestTable(count: number): Table | undefined {
    return this.arena.requestTable(count, this.stride);
  }

  load(target: Cell, bytes: Uint8Array): void {
    bytesToLimbs(this.#layout, bytes, this.words, this.wordOf(target));
    this.routines.$enter(target, target, 0);
  }

  store(source: Cell): Uint8Array<ArrayBuffer> {
    this.routines.$leave(SPARE, source, 0);
    this.routines.$canonical(SPARE, SPARE);
    return limbsToBytes(this.#layout, this.words, this.wordOf(SPARE), this.byteLength);
  }

  invert(target: Cell, source: Cell): void {
    this.routines.$invert(target, source);
  }

  isZero(source: Cell): Choice {
    this.routines.$canonical(SPARE, source);
    let bits = 0;
    for (let index = 0; index < this.#layout.limbCount; index++) bits |= this.words[this.wordOf(SPARE) + index];
    return isZeroWord(bits);
  }
}
