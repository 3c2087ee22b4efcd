import { aesModule } from './aes/module.ts';
import { chachaModule } from './chacha/module.ts';
import { sha256Module, sha512Module } from './sha2/module.ts';

/**
 * Generates and compiles every module of this package now, and not on its first use.
 * Returns whether they all run as WebAssembly. If not, the `@noble` packages do the work, and their AES uses tables.
 * @throws A `SymmetricError`: `BACKEND_UNAVAILABLE` without WebAssembly after `forbidFallbacks`.
 * @example
 * ```ts
 * import { warmUp } from '@anycurve/symmetric';
 *
 * // Call it as a server starts, so that its first request does not wait for the compiler.
 * console.log(warmUp()); // true
 * ```
 */
export function warmUp(): boolean {
  return [aesModule, chachaModule, sha256Module, sha512Module].map((module) => module()).every(Boolean);
}
