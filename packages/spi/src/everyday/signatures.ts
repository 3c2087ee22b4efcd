import type { SecureRandom } from '../api/secure-random.ts';
import type { Signature } from '../api/signature.ts';
import { SignatureError } from '../base/errors.ts';
import type { PrivateKey, PublicKey } from '../keys/key.ts';
import { optionsOf, requireEncoded, requirePrivateKey, requirePublicKey } from './arguments.ts';
import { chooseScheme, type SignatureOptions, usesPss } from './schemes.ts';

/** How to sign. */
export interface SignOptions extends SignatureOptions {
  /** The source of whatever random bytes the scheme needs. By default the provider's own. */
  random?: SecureRandom;
}

/**
 * Signs a message, which it hashes itself. By default it does so as `anycurve sign` does: ECDSA in DER or RSA's
 * PKCS#1 v1.5, each with SHA-256, or else the scheme that is named after the key's parameters, such as Ed25519.
 *
 * @example
 * ```ts
 * import { generateKeyPair, sign, verify } from '@anycurve/spi';
 *
 * const { publicKey, privateKey } = generateKeyPair('P-384');
 * const message = new TextEncoder().encode('hello');
 * const signature = sign(privateKey, message, { hash: 'SHA-384' });
 * console.log(verify(publicKey, message, signature, { hash: 'SHA-384' })); // true
 * ```
 * @throws An `InvalidKeyError` for a key that cannot sign, an `IllegalStateError` for one that was destroyed, and an
 * `AsyncOnlyError` for one that needs {@link signAsync}. An `InvalidAlgorithmParameterError` for an option that does not
 * suit the key, and an `IllegalArgumentError` for an unknown option or a message that is not bytes. A
 * `NoSuchProviderError` or a `NoSuchAlgorithmError` if the chosen provider is not there or lacks the scheme.
 */
export function sign(privateKey: PrivateKey, message: Uint8Array, options?: SignOptions): Uint8Array<ArrayBuffer> {
  return signerOf(privateKey, message, optionsOf(options)).sign();
}

/**
 * The async twin of {@link sign}, for a key on a token or in WebCrypto.
 *
 * @example
 * ```ts
 * import { signAsync, verifyAsync } from '@anycurve/spi';
 * import { wrapCryptoKeyPair } from '@anycurve/spi/webcrypto';
 *
 * const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);
 * const { publicKey, privateKey } = await wrapCryptoKeyPair(pair);
 * const message = new TextEncoder().encode('hello');
 * const signature = await signAsync(privateKey, message);
 * console.log(await verifyAsync(publicKey, message, signature)); // true
 * ```
 * @throws What {@link sign} throws, other than an `AsyncOnlyError`.
 */
export async function signAsync(
  privateKey: PrivateKey,
  message: Uint8Array,
  options?: SignOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  return signerOf(privateKey, message, optionsOf(options)).signAsync();
}

/**
 * Says whether a signature is good for the message under the key. One that is malformed is not good, and is no error.
 *
 * @param options - Those that the signature was made with.
 * @example
 * ```ts
 * import { generateKeyPair, sign, verify } from '@anycurve/spi';
 *
 * const { publicKey, privateKey } = generateKeyPair('Ed25519');
 * const encoder = new TextEncoder();
 * const signature = sign(privateKey, encoder.encode('pay 10'));
 * console.log(verify(publicKey, encoder.encode('pay 10'), signature)); // true
 * console.log(verify(publicKey, encoder.encode('pay 99'), signature)); // false
 * ```
 * @throws Only for the caller's own faults. An `InvalidKeyError` for a key that cannot verify, and an `AsyncOnlyError`
 * for a provider that needs {@link verifyAsync}. For a bad option, or a string in place of bytes, what {@link sign}
 * throws.
 */
export function verify(
  publicKey: PublicKey,
  message: Uint8Array,
  signature: Uint8Array,
  options?: SignatureOptions,
): boolean {
  const key = requirePublicKey(publicKey);
  const bytes = requireEncoded(signature, 'the signature');
  for (const scheme of acceptedSchemes(key, options)) {
    const verifier = verifierOf(key, message, scheme);
    try {
      if (verifier.verify(bytes)) return true;
    } catch (error) {
      return falseIfMalformed(error);
    }
  }
  return false;
}

/**
 * The async twin of {@link verify}. Mind the `await`: a promise is truthy, whatever it will say. {@link signAsync} has
 * an example.
 *
 * @throws What {@link verify} throws, other than an `AsyncOnlyError`.
 */
export async function verifyAsync(
  publicKey: PublicKey,
  message: Uint8Array,
  signature: Uint8Array,
  options?: SignatureOptions,
): Promise<boolean> {
  const key = requirePublicKey(publicKey);
  const bytes = requireEncoded(signature, 'the signature');
  // All begin before the first wait, since the caller may reuse its arrays once this call has returned.
  const verifiers = acceptedSchemes(key, options).map((scheme) => verifierOf(key, message, scheme));
  const verdicts = await Promise.all(verifiers.map((each) => each.verifyAsync(bytes).catch(falseIfMalformed)));
  return verdicts.includes(true);
}

function signerOf(key: PrivateKey, message: Uint8Array, options: SignOptions): Signature {
  const signer = chooseScheme(requirePrivateKey(key), options);
  signer.initSign(key, options.random);
  signer.update(requireEncoded(message, 'the message'));
  return signer;
}

function verifierOf(key: PublicKey, message: Uint8Array, options: SignatureOptions): Signature {
  const verifier = chooseScheme(key, options);
  verifier.initVerify(key);
  verifier.update(requireEncoded(message, 'the message'));
  return verifier;
}

/** The schemes under which a signature may be good. OpenSSL 3.0 and node:crypto give PSS the longest salt that fits. */
function acceptedSchemes(key: PublicKey, given: SignatureOptions | undefined): SignatureOptions[] {
  const options = optionsOf(given);
  const isSaltOpen = options.saltLength === undefined && usesPss(key, options);
  return isSaltOpen ? [options, { ...options, saltLength: 'longest' }] : [options];
}

function falseIfMalformed(error: unknown): false {
  if (error instanceof SignatureError && error.code !== 'PARAMETERS_REQUIRED') return false;
  throw error;
}
