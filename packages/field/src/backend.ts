import { isOptions } from '@anycurve/internal/arguments';
import { canCompile, ModuleRefusedError, settings } from '@anycurve/internal/wasm';
import { requireArgument } from './arguments.ts';
import { FieldError } from './errors.ts';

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

/**
 * The back end that is used when none is asked for.
 * @throws Nothing.
 * @example
 * ```ts
 * import { defaultBackend } from '@anycurve/field';
 *
 * // Without WebAssembly this is bigint, which is not constant-time.
 * console.log(defaultBackend()); // limb
 * ```
 */
export function defaultBackend(): Backend {
  return canCompile() ? 'limb' : 'bigint';
}

/** The back end that is insisted on, by the options or by `forbidFallbacks`. */
function demandOf({ backend = settings()?.isStrict ? 'limb' : undefined }: BackendOptions): Backend | undefined {
  return backend;
}

/**
 * The back end that the options stand for.
 * @throws A `FieldError`: `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run, or `INVALID_ARGUMENT`
 * unless the options are an object.
 * @example
 * ```ts
 * import { resolveBackend } from '@anycurve/field/machine';
 *
 * console.log(resolveBackend({}), resolveBackend({ backend: 'bigint' })); // limb bigint
 * ```
 */
export function resolveBackend(options: BackendOptions): Backend {
  requireArgument(isOptions(options), 'the options must be an object');
  const backend = demandOf(options) ?? defaultBackend();
  if (backend === 'bigint' || (backend === 'limb' && canCompile())) return backend;
  throw unavailable(backend);
}

function unavailable(backend: string, options?: ErrorOptions): FieldError {
  const reason = backend === 'limb' ? 'needs WebAssembly with SIMD, which cannot be compiled here' : 'does not exist';
  return new FieldError('BACKEND_UNAVAILABLE', `the ${backend} back end ${reason}`, options);
}

/** Builds on the back end that the options stand for. A platform that took other modules may still refuse this one. */
export function buildOn<Built>(options: BackendOptions, builders: Record<Backend, () => Built>): Built {
  try {
    return builders[resolveBackend(options)]();
  } catch (error) {
    if (!(error instanceof ModuleRefusedError)) throw error;
    if (demandOf(options) === 'limb') throw unavailable('limb', { cause: error.cause });
    return builders.bigint();
  }
}
