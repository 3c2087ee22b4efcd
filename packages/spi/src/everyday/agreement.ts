import { KeyAgreement } from '../api/key-agreement.ts';
import { AsyncOnlyError, InvalidKeyError } from '../base/errors.ts';
import type { PrivateKey, PublicKey } from '../keys/key.ts';
import { optionsOf, type ProviderOptions, requirePrivateKey, requirePublicKey } from './arguments.ts';

/**
 * Gives the secret that a private key shares with a peer: by ECDH, X25519 or X448, as the key has it. The secret is
 * raw, so pass it through a `KDF` before you encrypt with it.
 *
 * @example
 * ```ts
 * import { agree, agreeAsync, generateKeyPair } from '@anycurve/spi';
 *
 * const [alice, bob] = [generateKeyPair('X25519'), generateKeyPair('X25519')];
 * const hers = agree(alice.privateKey, bob.publicKey);
 * // A key on a token or in WebCrypto takes the async twin.
 * const his = await agreeAsync(bob.privateKey, alice.publicKey);
 * console.log(Buffer.from(hers).equals(his)); // true
 * ```
 * @throws An `InvalidKeyError` for a key that cannot agree, or for a peer of another kind or of small order; its code is
 * `CURVE_MISMATCH` for two EC keys on different curves. An `IllegalStateError` for a key that was destroyed, and an
 * `AsyncOnlyError` for one that needs {@link agreeAsync}. An `IllegalArgumentError` for an unknown option. A
 * `NoSuchProviderError` or a `NoSuchAlgorithmError` if the chosen provider is not there or lacks the algorithm.
 */
export function agree(privateKey: PrivateKey, peerKey: PublicKey, options?: ProviderOptions): Uint8Array<ArrayBuffer> {
  const agreement = agreementOf(privateKey, options);
  try {
    agreement.doPhase(requirePublicKey(peerKey), true);
    return agreement.generateSecret();
  } catch (error) {
    // The facade's error names methods that this caller has never seen.
    throw error instanceof AsyncOnlyError ? new AsyncOnlyError('agree') : error;
  }
}

/**
 * The async twin of {@link agree}.
 *
 * @throws What {@link agree} throws, other than an `AsyncOnlyError`.
 */
export async function agreeAsync(
  privateKey: PrivateKey,
  peerKey: PublicKey,
  options?: ProviderOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const agreement = agreementOf(privateKey, options);
  await agreement.doPhaseAsync(requirePublicKey(peerKey), true);
  return agreement.generateSecretAsync();
}

function agreementOf(key: PrivateKey, options: ProviderOptions | undefined): KeyAgreement {
  const family = requirePrivateKey(key).getAlgorithm();
  if (family !== 'EC' && family !== 'XDH') {
    throw new InvalidKeyError(`this ${key} cannot agree on a secret: that needs an EC, X25519 or X448 key`);
  }
  const agreement = KeyAgreement.getInstance(family === 'EC' ? 'ECDH' : 'XDH', optionsOf(options).provider);
  agreement.init(key);
  return agreement;
}
