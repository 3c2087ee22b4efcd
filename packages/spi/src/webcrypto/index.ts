/**
 * WebCrypto, both ways. `createCrypto` and `toCryptoKey` bring our curves and any provider's keys to the libraries that
 * are built on it. `wrapCryptoKey` lets a `CryptoKey`, extractable or not, sign, agree and decrypt through the facades.
 *
 * @module
 */
export { createCrypto, type PlatformCrypto } from './crypto.ts';
export {
  type CryptoKeyAlgorithm,
  type CryptoKeyOptions,
  type PlatformCryptoKey,
  toCryptoKey,
} from './provider-keys.ts';
export {
  getWebCryptoProvider,
  type WebCryptoKey,
  type WebCryptoKeyPair,
  wrapCryptoKey,
  wrapCryptoKeyPair,
} from './wrap.ts';
