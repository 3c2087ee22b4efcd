import { includeAlgorithms } from '../algorithms/include.ts';
import { ec, eddsa, rsa, sha1, xdh } from '../algorithms/index.ts';
import { KeyFactory } from '../api/key-factory.ts';
import type { Provider } from '../api/services.ts';
import { InvalidKeyError } from '../base/errors.ts';
import { KeyPair, type PrivateKey, type PublicKey } from '../keys/key.ts';
import { X509EncodedKeySpec } from '../keys/specs/encoded-keys.ts';
import { wrap } from '../providers/webcrypto/keys.ts';
import { createWebCryptoProvider } from '../providers/webcrypto/provider.ts';
import { slotsOf } from './crypto-key.ts';

/** A `CryptoKey` of any runtime. It is described here so that a program needs no DOM types to compile. */
export interface WebCryptoKey {
  /** `private` or `public`. */
  readonly type: string;
  /** What the key was made for. */
  readonly algorithm: object;
  /** The operations that it allows. */
  readonly usages: readonly string[];
}

/** A `CryptoKeyPair` of any runtime. */
export interface WebCryptoKeyPair {
  /** The private half. */
  readonly privateKey: WebCryptoKey;
  /** The public half. */
  readonly publicKey: WebCryptoKey;
}

let instance: Provider | undefined;

/**
 * The `WebCrypto` provider. Its keys lead the facades to it, so it needs registering only to be found by name.
 *
 * @example
 * ```ts
 * import { Security, Signature } from '@anycurve/spi';
 * import { getWebCryptoProvider } from '@anycurve/spi/webcrypto';
 *
 * Security.addProvider(getWebCryptoProvider());
 * console.log(Signature.getInstance('Ed25519', 'WebCrypto').getProvider().getName()); // WebCrypto
 * ```
 * @throws Nothing.
 */
export function getWebCryptoProvider(): Provider {
  // To agree with a peer's key that is in another provider, it first reads that key. Keys for OAEP often have SHA-1.
  includeAlgorithms(ec, xdh, sha1);
  return (instance ??= createWebCryptoProvider());
}

/**
 * Wraps a private CryptoKey of the platform, extractable or not. It then works through the async twins, for the
 * algorithm and the usages that it was made with.
 *
 * @param publicKey - What `getPublicKey` is to give. For RSA it is required.
 * @example
 * ```ts
 * import { signAsync } from '@anycurve/spi';
 * import { wrapCryptoKey } from '@anycurve/spi/webcrypto';
 *
 * const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);
 * const key = wrapCryptoKey(pair.privateKey);
 * const signature = await signAsync(key, new TextEncoder().encode('hello'), { format: 'p1363' });
 * console.log(signature.length, key.getEncoded()); // 64 null
 * ```
 * @throws An `InvalidKeyError` for what is not a private CryptoKey of the platform for EC, EdDSA, XDH or RSA, or for a
 * public key that is of another curve or size, or is missing for RSA.
 */
export function wrapCryptoKey(privateKey: WebCryptoKey, publicKey?: PublicKey): PrivateKey {
  if (slotsOf(privateKey) !== undefined) {
    throw new InvalidKeyError("this CryptoKey is not the platform's, and works only with the Crypto of createCrypto");
  }
  return wrap(privateKey as CryptoKey, { provider: getWebCryptoProvider(), publicKey });
}

/**
 * Wraps what `crypto.subtle.generateKey` gave, as {@link wrapCryptoKey} does. The public half becomes an ordinary key.
 *
 * @example
 * ```ts
 * import { agree, agreeAsync, generateKeyPair } from '@anycurve/spi';
 * import { wrapCryptoKeyPair } from '@anycurve/spi/webcrypto';
 *
 * const pair = await crypto.subtle.generateKey({ name: 'ECDH', namedCurve: 'P-256' }, false, ['deriveBits']);
 * const [own, peer] = [await wrapCryptoKeyPair(pair), generateKeyPair('P-256')];
 * const secret = await agreeAsync(own.privateKey, peer.publicKey);
 * console.log(Buffer.from(secret).equals(agree(peer.privateKey, own.publicKey))); // true
 * ```
 * @throws An `InvalidKeyError` if the platform does not export the public half, and what {@link wrapCryptoKey} throws.
 */
export async function wrapCryptoKeyPair(pair: WebCryptoKeyPair): Promise<KeyPair> {
  const exported = await crypto.subtle.exportKey('spki', pair?.publicKey as CryptoKey).catch((cause: unknown) => {
    throw new InvalidKeyError('the pair needs a public CryptoKey that can be exported', { cause });
  });
  includeAlgorithms(ec, eddsa, rsa, xdh);
  const spec = new X509EncodedKeySpec(new Uint8Array(exported));
  const publicKey = KeyFactory.getInstance(spec.getAlgorithm()).generatePublic(spec);
  return new KeyPair(publicKey, wrapCryptoKey(pair.privateKey, publicKey));
}
