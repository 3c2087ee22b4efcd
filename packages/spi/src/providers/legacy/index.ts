/**
 * Broken ciphers, for old files and old chips. Their provider is not registered, so nothing uses them by accident.
 *
 * @module
 */
export { getLegacyProvider } from './provider.ts';
