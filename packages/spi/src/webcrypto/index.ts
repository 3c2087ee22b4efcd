/**
 * Lets a `CryptoKey`, extractable or not, sign and agree through the facades.
 *
 * @module
 */
export {
  getWebCryptoProvider,
  type WebCryptoKey,
  type WebCryptoKeyPair,
  wrapCryptoKey,
  wrapCryptoKeyPair,
} from './wrap.ts';
