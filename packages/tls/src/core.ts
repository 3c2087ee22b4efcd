/**
 * All of `@anycurve/tls` for a small bundle: its `TlsContext` has no default roots, and reads no key files or key stores.
 *
 * @module
 */
export * from './index.ts';
export { TlsContext } from './engine/context.ts';
