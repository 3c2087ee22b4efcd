// The packages hold no names for their kernels, since every byte of them is shipped. So the names are learnt here, by
// watching the generator from outside. What is recorded is the very array that the engine is asked to compile.
import { defaultBackend } from '@anycurve/field';
import { Kernels } from '../../../packages/field/src/limb/kernels.ts';
import type { Layout } from '../../../packages/field/src/limb/layout.ts';
import { WIDE_KERNELS } from '../../../packages/field/src/limb/wide-product.ts';

/** A module, as it was handed to the engine. */
export interface RecordedModule {
  bytes: Uint8Array;
  /** The names of its functions, by index. */
  names: Map<number, string>;
  /** The one modulus that the code serves, or `wide` if it serves all of one width. Missing for a hash or a cipher. */
  layout?: Layout | 'wide';
}

/** The kernels of the wide product are always the first functions of their module. */
const WIDE = {
  layout: 'wide',
  names: new Map(Object.keys(WIDE_KERNELS).map((name, index) => [index, `kernel.${name}`])),
} as const;

type KernelMethod = (this: Kernels, ...args: unknown[]) => () => string;

/** Reads the function's index from a `call` instruction without arguments: an opcode, and then unsigned LEB128. */
function calledIndex(code: string): number {
  return [...code.slice(1)].reduceRight((index, byte) => 0x80 * index + (byte.charCodeAt(0) & 0x7f), 0);
}

/** For example `kernel.multiply`, `kernel.constant.0x1f`, or `kernel.reduced.+1-2` for a − 2b, reduced. */
function kernelName(method: string, args: unknown[]): string {
  const parts = args.map((arg) => {
    if (Array.isArray(arg)) return arg.map((factor: number) => (factor < 0 ? factor : `+${factor}`)).join('');
    return typeof arg === 'bigint' ? `0x${arg.toString(16)}` : arg;
  });
  return ['kernel', ...(method === 'sum' ? [] : [method]), ...parts].join('.');
}

/** Reports each kernel that is asked for, until the returned function is called. */
function watchKernels(report: (index: number, name: string, layout: Layout) => void): () => void {
  const prototype = Kernels.prototype as unknown as Record<string, KernelMethod>;
  const methods = Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor');
  const originals = Object.fromEntries(methods.map((method) => [method, prototype[method]]));
  for (const method of methods) {
    prototype[method] = function (...args) {
      const call = originals[method].apply(this, args);
      report(calledIndex(call()), kernelName(method, args), this.layout);
      return call;
    };
  }
  return () => Object.assign(prototype, originals);
}

/** Runs a job, and gives the modules that it compiled. One that the process had compiled before is not among them. */
export function recordModules(job: () => void): RecordedModule[] {
  // This also gets the module that probes the platform out of the way.
  if (defaultBackend() !== 'limb') throw new Error('WebAssembly cannot be compiled here');

  const modules: RecordedModule[] = [];
  let next: Omit<RecordedModule, 'bytes'> = { names: new Map() };
  const stopWatching = watchKernels((index, name, layout) => {
    next.names.set(index, name);
    next.layout = layout;
  });
  const { Module } = WebAssembly;
  WebAssembly.Module = new Proxy(Module, {
    construct(_, [bytes]: [Uint8Array<ArrayBuffer>]) {
      const module = new Module(bytes);
      const isWide = next.layout === undefined && Module.exports(module).some(({ name }) => name === 'square');
      modules.push({ ...(isWide ? WIDE : next), bytes });
      next = { names: new Map() };
      return module;
    },
  });
  try {
    job();
  } finally {
    WebAssembly.Module = Module;
    stopWatching();
  }
  return modules;
}
