import { aesModule } from './aes/module.ts';
import { chachaModule } from './chacha/module.ts';
import { sha256Module, sha512Module } from './sha2/module.ts';

/**
 * Generates and compiles every module of this package now, and not on its first use.
 * Returns whether they all run as WebAssembly. If not, the `@noble` packages do the work, and their AES uses tables.
 */
export function warmUp(): boolean {
  return [aesModule, chachaModule, sha256Module, sha512Module].map((module) => module()).every(Boolean);
}
