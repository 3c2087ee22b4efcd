import {
  canCompile,
  instantiate,
  ModuleBuilder,
  ModuleRefusedError,
  perPlatform,
  type Procedure,
  settings,
} from '@anycurve/internal/wasm';
import { SymmetricError } from '../errors.ts';

/** The functions that a compiled module exports. */
export type Module<Name extends string> = Record<Name, Procedure>;

/**
 * Returns a function that gives a module, which is generated and compiled on its first call. Where that cannot be done
 * it gives undefined, and the caller turns to the `@noble` packages, unless `forbidFallbacks` has been called. Nothing
 * else in this package makes that choice.
 */
export function generatedModule<Name extends string>(
  write: (builder: ModuleBuilder) => void,
): () => Module<Name> | undefined {
  const compiled = perPlatform(() => {
    const builder = new ModuleBuilder();
    write(builder);
    try {
      return instantiate(builder) as Module<Name>;
    } catch (error) {
      if (error instanceof ModuleRefusedError) return undefined;
      throw error;
    }
  });
  return () => {
    const module = canCompile() ? compiled() : undefined;
    if (module !== undefined || !settings()?.isStrict) return module;
    throw new SymmetricError('BACKEND_UNAVAILABLE', 'WebAssembly cannot be compiled here, and fallbacks are forbidden');
  };
}
