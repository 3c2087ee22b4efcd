// What the platform allows. Node has no WebAssembly while it builds a startup snapshot, but has it in the processes that
// start from one. So the absence of WebAssembly is never remembered, here or in what is made because of it.
import { i32, set, v128 } from './instructions.ts';
import { reserveMemory } from './memory.ts';
import { ModuleBuilder } from './module.ts';
import { type Settings, settings } from './settings.ts';

/** A compiled function. Functions return nothing. */
export type Procedure = (...args: number[]) => void;

/** The platform would not compile or start a module. It never reaches users: callers fall back, or throw their own. */
export class ModuleRefusedError extends Error {}

/** Compiles a module over the shared memory, and gives its exports. */
export function instantiate(builder: ModuleBuilder): Record<string, Procedure> {
  const bytes = builder.toBytes();
  try {
    const host = { memory: reserveMemory() as WebAssembly.Memory };
    const module = settings()?.find?.(bytes) ?? new WebAssembly.Module(bytes);
    return new WebAssembly.Instance(module, { host }).exports as Record<string, Procedure>;
  } catch (cause) {
    throw new ModuleRefusedError('WebAssembly was refused', { cause });
  }
}

/** The main thread of older Chrome compiles no larger module at once, and all of ours are larger. */
const SMALL_MODULE_BYTES = 4096;

function tryProbe(): boolean {
  const probe = new ModuleBuilder();
  const padding = '.'.repeat(SMALL_MODULE_BYTES);
  probe.define(0, (locals) => set(locals.one(v128.type), v128.splat32(i32.constant(0))), padding);
  try {
    instantiate(probe);
    return true;
  } catch {
    return false;
  }
}

const compiles = /* @__PURE__ */ perPlatform(tryProbe);

/** Whether this runtime has WebAssembly with SIMD and the memory for it, and is allowed to compile it. */
export function canCompile(): boolean {
  return reserveMemory() !== undefined && compiles();
}

/** Returns a function that makes a value on its first call, and again once WebAssembly has appeared or the settings have changed. */
export function perPlatform<Value>(make: () => Value): () => Value {
  let value: Value;
  let madeFor: string | undefined;
  let madeUnder: Settings | undefined;
  return () => {
    if (madeFor !== typeof WebAssembly || madeUnder !== settings()) {
      value = make();
      madeFor = typeof WebAssembly;
      madeUnder = settings();
    }
    return value;
  };
}
