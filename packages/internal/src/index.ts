/**
 * All the entry points in one. Source imports each by its job, and scripts/bundle.js points the built packages here, since
 * Node pays for every file and for every specifier.
 * @module
 */
export * from './arguments.ts';
export * from './base64.ts';
export * from './bytes.ts';
export * from './cache.ts';
export * from './hashes.ts';
export * from './limits.ts';
export * from './memory.ts';
export * from './options.ts';
export * from './snapshot.ts';
export * from './text.ts';
export * from './wasm/index.ts';
