/**
 * Writes WebAssembly modules, and runs them over one shared memory.
 * @module
 */
export * from './bitwise.ts';
export * from './instructions.ts';
export { type Memory, MEMORY_MAP, reserveMemory } from './memory.ts';
export { type Call, Locals, ModuleBuilder } from './module.ts';
export { canCompile, instantiate, ModuleRefusedError, perPlatform, type Procedure } from './runtime.ts';
export { changeSettings, forbidFallbacks, settings, SETTINGS_KEY } from './settings.ts';
