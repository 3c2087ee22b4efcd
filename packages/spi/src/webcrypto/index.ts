/**
 * Lets a `CryptoKey`, extractable or not, sign and agree through the facades.
 *
 * @module
 */
export { getWebCryptoProvider, wrapCryptoKey, wrapCryptoKeyPair } from './provider.ts';
