import { type Bytes, wiping } from '@anycurve/internal/bytes';
import { requireRoom } from '../base/bytes.ts';
import { AsyncOnlyError, InvalidKeyError, NoSuchAlgorithmError } from '../base/errors.ts';
import { type PrivateKey, type PublicKey, type SecretKey, SecretKeySpec } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { SecureRandom } from './secure-random.ts';

const AES_KEY_LENGTHS = [32, 24, 16];

function requireSecretAlgorithm(algorithm: string): void {
  if (/^(TlsPremasterSecret|Generic|AES|Hmac.+)$/i.test(algorithm)) return;
  throw new NoSuchAlgorithmError(
    `a shared secret can become a Generic, TlsPremasterSecret, AES or Hmac key, but not ${algorithm}`,
  );
}

/** An AES key takes as many leading bytes as it can; other keys take all. */
function toSecretKey(secret: Uint8Array, algorithm: string): SecretKey {
  return wiping(secret, () => {
    if (algorithm.toUpperCase() !== 'AES') return new SecretKeySpec(secret, algorithm);
    const length = AES_KEY_LENGTHS.find((each) => each <= secret.length);
    if (length === undefined) throw new InvalidKeyError('the shared secret is too short for an AES key');
    return new SecretKeySpec(secret.subarray(0, length), algorithm);
  });
}

/**
 * What a provider implements behind `KeyAgreement`: `engineInit`, `engineDoPhase`, and `engineGenerateSecret` or its
 * async twin. The facade keeps the calls in order and checks that the key is not destroyed.
 */
export abstract class KeyAgreementSpi {
  /** Starts afresh with a private key. Throws an `InvalidKeyError` to pass the key on to the next provider. */
  abstract engineInit(key: PrivateKey, params: AlgorithmParameterSpec | null, random: SecureRandom | undefined): void;

  /** Takes a peer's key. Returns null in the last phase, and otherwise the key to pass on to the next party. */
  abstract engineDoPhase(key: PublicKey, lastPhase: boolean): PublicKey | null;

  /** The async twin of `engineDoPhase`. */
  async engineDoPhaseAsync(key: PublicKey, lastPhase: boolean): Promise<PublicKey | null> {
    return this.engineDoPhase(key, lastPhase);
  }

  /** Returns the secret shared with the last phase's peer. It is called again if the caller's buffer was too short. */
  engineGenerateSecret(): Bytes {
    throw new AsyncOnlyError('generateSecret');
  }

  /** The async twin of `engineGenerateSecret`. It must take note of the key and the peer before it first waits. */
  async engineGenerateSecretAsync(): Promise<Bytes> {
    return this.engineGenerateSecret();
  }

  /** Writes the secret to `output` and returns its length, or throws a `ShortBufferError`. */
  engineGenerateSecretInto(output: Uint8Array, offset: number): number {
    return moveSecret(this.engineGenerateSecret(), output, offset);
  }

  /** Returns the secret as a key. Override it, and its twin, to keep the secret inside the provider. */
  engineGenerateSecretKey(algorithm: string): SecretKey {
    requireSecretAlgorithm(algorithm);
    return toSecretKey(this.engineGenerateSecret(), algorithm);
  }

  /** The async twin of `engineGenerateSecretKey`. */
  async engineGenerateSecretKeyAsync(algorithm: string): Promise<SecretKey> {
    if (this.engineGenerateSecretKey !== KeyAgreementSpi.prototype.engineGenerateSecretKey) {
      // A subclass that keeps secrets to itself must not be bypassed because it has no twin.
      return this.engineGenerateSecretKey(algorithm);
    }
    requireSecretAlgorithm(algorithm);
    return toSecretKey(await this.engineGenerateSecretAsync(), algorithm);
  }
}

/** Copies a secret to `output`, wipes the original, and returns its length. */
export function moveSecret(secret: Uint8Array, output: Uint8Array, offset: number): number {
  return wiping(secret, () => {
    requireRoom(output, offset, secret.length);
    output.set(secret, offset);
    return secret.length;
  });
}
