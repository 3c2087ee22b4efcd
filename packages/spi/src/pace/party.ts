import { ecdh, ECPoint, SecretScalar } from '@anycurve/curves';
import { type Bytes, sameBytes, wiping } from '@anycurve/internal/bytes';
import type { CipherMode } from '../api/cipher-spi.ts';
import type { SecureRandom } from '../api/secure-random.ts';
import { randomBytes, toRandomSource } from '../base/random.ts';
import type { SecretKey } from '../keys/key.ts';
import { withKeyBytes } from '../providers/shared/own-keys.ts';
import { BadMessageError, PaceError } from './errors.ts';
import { encodeToCurve, pseudoRandom } from './integrated-mapping.ts';
import type { PacePassword } from './password.ts';
import type { Suite } from './suite.ts';
import { authenticationToken, cbc, deriveKey, KeyPurpose } from './symmetric.ts';

/** The keys for secure messaging. The send sequence counter starts at zero. */
export interface PaceSession {
  /** KSenc, for AES-CBC. */
  readonly encryptionKey: SecretKey;
  /** KSmac, for AES-CMAC. */
  readonly macKey: SecretKey;
  /** The x-coordinate of the chip's ephemeral key, which terminal authentication signs as the chip's identifier. */
  readonly chipIdentifier: Bytes;
}

/** A private scalar and its multiple of some generator. */
export interface Ephemeral {
  scalar: SecretScalar;
  point: ECPoint;
}

/** The session keys before the other side has proved the password, and the means to exchange the proofs. */
export interface Agreement {
  session: PaceSession;
  ownToken: Uint8Array;
  checkToken(token: Uint8Array): void;
}

/** The generic mapping (Doc 9303-11 §4.4.3.3.1): s·G + H. */
export function mapGeneric(nonce: SecretScalar, shared: ECPoint): ECPoint {
  const generator = nonce.publicPoint().add(shared);
  if (generator.isInfinity) throw new BadMessageError('the mapped generator is the point at infinity');
  return generator;
}

/** The arithmetic of one run, which is the same for both roles. It keeps track of the run's secrets. */
export class Party {
  readonly suite: Suite;
  readonly #random: SecureRandom | undefined;
  readonly #secrets: { destroy(): void }[] = [];
  readonly #sessionKeys: SecretKey[] = [];

  constructor(suite: Suite, random: SecureRandom | undefined) {
    this.suite = suite;
    this.#random = random;
  }

  /** The length of the chip's nonce s: the smallest number of blocks that holds a key. */
  get nonceBytes(): number {
    return this.suite.keyBytes === 16 ? 16 : 32;
  }

  draw(length: number): Uint8Array {
    return this.#track(randomBytes(length, this.#random));
  }

  /** Encrypts or decrypts the nonce under the password. */
  transformNonce(mode: CipherMode, password: PacePassword, nonce: Uint8Array): Uint8Array {
    const key = withKeyBytes(password.key, (encoded) => deriveKey(this.suite, encoded, KeyPurpose.PASSWORD));
    this.#secrets.push(key);
    return this.#track(cbc(mode, key, nonce));
  }

  /** Makes a key pair on the given generator, or else on the curve's own. */
  generate(generator?: ECPoint): Ephemeral {
    const scalar = SecretScalar.random(this.suite.curve, toRandomSource(this.#random));
    this.#secrets.push(scalar);
    return { scalar, point: generator === undefined ? scalar.publicPoint() : generator.multiply(scalar) };
  }

  decodePoint(bytes: Uint8Array): ECPoint {
    return ECPoint.decode(this.suite.curve, bytes);
  }

  mapGeneric(nonce: Uint8Array, own: Ephemeral, peer: ECPoint): ECPoint {
    const scalar = SecretScalar.reduce(this.suite.curve, nonce);
    this.#secrets.push(scalar);
    return mapGeneric(scalar, peer.multiply(own.scalar));
  }

  mapIntegrated(s: Uint8Array, t: Uint8Array): ECPoint {
    if (s.length !== this.nonceBytes || t.length !== this.suite.keyBytes) {
      throw new BadMessageError('a nonce of the integrated mapping has the wrong length');
    }
    return wiping(pseudoRandom(this.suite, s, t), (input) => encodeToCurve(this.suite.curve, input));
  }

  agree(role: 'terminal' | 'chip', own: Ephemeral, peer: ECPoint): Agreement {
    const { suite } = this;
    // §4.4.1: otherwise the two tokens are the same, and one could be sent back without knowing the password.
    if (peer.equals(own.point)) throw new BadMessageError('the other side sent back our own ephemeral key');
    const [encryptionKey, macKey] = wiping(ecdh(own.scalar, peer), (secret) =>
      [KeyPurpose.ENCRYPTION, KeyPurpose.MAC].map((purpose) => deriveKey(suite, secret, purpose)),
    );
    this.#sessionKeys.push(encryptionKey, macKey);
    const chipIdentifier = (role === 'chip' ? own.point : peer).encode({ compressed: true }).slice(1);
    return {
      session: { encryptionKey, macKey, chipIdentifier },
      ownToken: authenticationToken(suite, macKey, peer),
      checkToken(token) {
        if (sameBytes(token, authenticationToken(suite, macKey, own.point))) return;
        throw new PaceError('PACE_WRONG_PASSWORD', "the password is wrong: the other side's token does not match");
      },
    };
  }

  /** Wipes the run's secrets, and after a failure its session keys too. */
  end(outcome: 'succeeded' | 'failed'): void {
    for (const secret of this.#secrets) secret.destroy();
    if (outcome === 'failed') for (const key of this.#sessionKeys) key.destroy();
  }

  #track(bytes: Uint8Array): Uint8Array {
    this.#secrets.push({ destroy: () => bytes.fill(0) });
    return bytes;
  }
}
