import { isOptions, requireArgument } from './arguments.ts';
import { FieldError } from './errors.ts';
import { canCompile } from './limb/memory.ts';

/**
 * How the arithmetic is done. `limb` works on fixed-width limbs in generated WebAssembly, in constant time.
 * `bigint` needs only `BigInt`, whose timing depends on the values.
 */
export type Backend = 'limb' | 'bigint';

/** Chooses a back end. */
export interface BackendOptions {
  /** By default `limb` where it can run, else `bigint`. Asking for `limb` gives an error instead of that fallback. */
  backend?: Backend;
}

/** The back end that is used when none is asked for. */
export function defaultBackend(): Backend {
  return canCompile() ? 'limb' : 'bigint';
}

/** The back end that the options stand for. */
export function resolveBackend(options: BackendOptions): Backend {
  requireArgument(isOptions(options), 'the options must be an object');
  const { backend = defaultBackend() } = options;
  if (backend === 'bigint' || (backend === 'limb' && canCompile())) return backend;
  const reason = backend === 'limb' ? 'needs WebAssembly with SIMD, which cannot be compiled here' : 'does not exist';
  throw new FieldError('BACKEND_UNAVAILABLE', `the ${backend} back end ${reason}`);
}
