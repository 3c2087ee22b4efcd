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
 *
 * @example
 * ```ts
 * import { createECDH } from 'node:crypto';
 * import { ECParameterSpec, ECPrivateKey, ECPublicKey, generateKeyPair, InvalidKeyError } from '@anycurve/spi';
 * import { KeyAgreement, KeyAgreementSpi, type PrivateKey, Provider, type PublicKey } from '@anycurve/spi';
 *
 * // This stands in for a device with one key.
 * const device = createECDH('prime256v1');
 * device.generateKeys();
 *
 * class DeviceKey extends ECPrivateKey {
 *   getParams = () => ECParameterSpec.named('P-256');
 * }
 *
 * class DeviceEcdh extends KeyAgreementSpi {
 *   #peer = new Uint8Array();
 *
 *   engineInit(key: PrivateKey) {
 *     if (!(key instanceof DeviceKey)) throw new InvalidKeyError('not the key of the device');
 *   }
 *   engineDoPhase(peer: PublicKey, lastPhase: boolean) {
 *     const suits = lastPhase && peer instanceof ECPublicKey && peer.getParams().name === 'P-256';
 *     if (!suits) throw new InvalidKeyError('the device takes one peer, on P-256');
 *     this.#peer = peer.getRawBytes();
 *     return null;
 *   }
 *   override engineGenerateSecret = () => device.computeSecret(this.#peer);
 * }
 *
 * const provider = new Provider('Device');
 * provider.putService({ type: 'KeyAgreement', algorithm: 'ECDH', create: () => new DeviceEcdh() });
 * const agreement = KeyAgreement.getInstance('ECDH', provider);
 * agreement.init(new DeviceKey());
 * agreement.doPhase(generateKeyPair('P-256').publicKey, true);
 * console.log(agreement.generateSecret().length); // 32
 * ```
 */
export abstract class KeyAgreementSpi {
  /**
   * Starts afresh with a private key.
   *
   * @throws An `InvalidKeyError` or an `InvalidAlgorithmParameterError`, to pass the call on to the next provider.
   */
  abstract engineInit(key: PrivateKey, params: AlgorithmParameterSpec | null, random: SecureRandom | undefined): void;

  /**
   * Takes a peer's key. Returns null in the last phase, and otherwise the key to pass on to the next party.
   *
   * @throws An `InvalidKeyError` if the peer's key does not suit.
   */
  abstract engineDoPhase(key: PublicKey, lastPhase: boolean): PublicKey | null;

  /** The async twin of `engineDoPhase`. */
  async engineDoPhaseAsync(key: PublicKey, lastPhase: boolean): Promise<PublicKey | null> {
    return this.engineDoPhase(key, lastPhase);
  }

  /**
   * Returns the secret shared with the last phase's peer. It is called again if the caller's buffer was too short.
   *
   * @throws An `AsyncOnlyError`, unless it is overridden.
   */
  engineGenerateSecret(): Bytes {
    throw new AsyncOnlyError('generateSecret');
  }

  /** The async twin of `engineGenerateSecret`. It must take note of the key and the peer before it first waits. */
  async engineGenerateSecretAsync(): Promise<Bytes> {
    return this.engineGenerateSecret();
  }

  /**
   * Writes the secret to `output` and returns its length.
   *
   * @throws A `ShortBufferError` if it does not fit.
   */
  engineGenerateSecretInto(output: Uint8Array, offset: number): number {
    return moveSecret(this.engineGenerateSecret(), output, offset);
  }

  /**
   * Returns the secret as a key. Override it, and its twin, to keep the secret inside the provider.
   *
   * @throws A `NoSuchAlgorithmError` for a name other than `Generic`, `TlsPremasterSecret`, `AES` or that of an HMAC;
   * an `InvalidKeyError` if the secret is too short for AES.
   */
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
