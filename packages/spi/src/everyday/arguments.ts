import { requireBytes } from '../base/bytes.ts';
import { IllegalArgumentError, InvalidKeyError } from '../base/errors.ts';
import { optionsAmong } from '../base/options.ts';
import { type Key, PrivateKey, PublicKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { Provider } from '../registry/provider.ts';

/** The choice of a provider. */
export interface ProviderOptions {
  /** The provider to use, or the name of a registered one. By default it is the first that takes the key. */
  provider?: Provider | string;
}

/** Options of other jobs, such as `aad` or `kdf`, are refused: ignored, they would promise a protection that is not there. */
const requireOptions = /* @__PURE__ */ optionsAmong('the one-call API', [
  'allowWeak',
  'format',
  'hash',
  'params',
  'provider',
  'pss',
  'random',
  'saltLength',
]);

/** Returns the options, checked. Most calls have none, and then pay nothing for the check. */
export function optionsOf<Options extends object>(given: Options | undefined): Partial<Options> {
  return given === undefined ? {} : (requireOptions(given) ?? {});
}

/** Returns `value` if it is bytes. A string could be text, hex or base64, and a wrong guess would go unnoticed. */
export function requireEncoded(value: unknown, what: string): Uint8Array {
  if (typeof value !== 'string') return requireBytes(value, what);
  throw new IllegalArgumentError(
    `${what} must be a Uint8Array, not a string: encode text with new TextEncoder().encode(text), or decode hex or base64`,
  );
}

/** Returns `key` if it is a private key that can be used. */
export function requirePrivateKey(key: unknown): PrivateKey {
  return requireKey(refuseUnread(key, 'readPrivateKey'), PrivateKey, 'a private key');
}

/** Returns `key` if it is a public key. */
export function requirePublicKey(key: unknown): PublicKey {
  return requireKey(refuseUnread(key, 'readPublicKey'), PublicKey, 'a public key');
}

/** Tells whoever passes PEM, DER, a JWK or a KeyObject how to make a key of it. */
function refuseUnread(key: unknown, reader: string): unknown {
  if (typeof (key as Key | undefined)?.getAlgorithm === 'function') return key;
  throw new InvalidKeyError(
    `a key of @anycurve/spi is needed: ${reader} of @anycurve/x509 makes one from PEM, DER, a JWK or a KeyObject, ` +
      'and wrapCryptoKeyPair of @anycurve/spi/webcrypto from CryptoKeys',
  );
}
