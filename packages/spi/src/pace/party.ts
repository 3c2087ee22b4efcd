import { type Bytes, sameBytes, wiping } from '@anycurve/internal/bytes';
import type { SecureRandom } from '../api/secure-random.ts';
import { randomBytes, toRandomSource } from '../base/random.ts';
import type { SecretKey } from '../keys/key.ts';
import { withKeyBytes } from '../providers/shared/own-keys.ts';
import { BadMessageError, PaceError } from './errors.ts';
import type { AgreementKey, Generator } from './groups/group.ts';
import type { PacePassword } from './password.ts';
import { pseudoRandom } from './pseudo-random.ts';
import type { Suite } from './suite.ts';
import { checksum, deriveKey, deriveSessionKeys, type encrypt, KeyPurpose, tokenInput } from './symmetric.ts';

/** The keys for secure messaging. The send sequence counter starts at zero. */
export interface PaceSession {
  /** KSenc, for AES or two-key triple DES in CBC mode. Its algorithm, `AES` or `DESede`, says which. */
  readonly encryptionKey: SecretKey;
  /** KSmac, for AES-CMAC or the retail MAC. */
  readonly macKey: SecretKey;
  /**
   * The x-coordinate of the chip's ephemeral key, or with DH the SHA-1 hash of that key. Terminal authentication signs
   * it as the chip's identifier.
   */
  readonly chipIdentifier: Bytes;
}

/** The session keys before the other side has proved the password, and the means to exchange the proofs. */
export interface Agreement {
  session: PaceSession;
  ownToken: Uint8Array;
  checkToken(token: Uint8Array): void;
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

  /** The length of the terminal's nonce t, which is that of a key. For triple DES the parity bits count. */
  get keyBytes(): number {
    return this.suite.protocol.cipher.keyBytes;
  }

  /** The length of the chip's nonce s: the smallest number of blocks that holds a key (Doc 9303-11 §4.4.3.3). */
  get nonceBytes(): number {
    return this.keyBytes === 16 ? 16 : 32;
  }

  draw(length: number): Uint8Array {
    return this.#track(randomBytes(length, this.#random));
  }

  /** Encrypts or decrypts the nonce under the password. */
  transformNonce(transform: typeof encrypt, password: PacePassword, nonce: Uint8Array): Uint8Array {
    const { cipher } = this.suite.protocol;
    const key = withKeyBytes(password.key, (encoded) => deriveKey(cipher, encoded, KeyPurpose.PASSWORD));
    this.#secrets.push(key);
    return this.#track(transform(key, nonce));
  }

  /** Makes a key pair on the given generator, or else on the group's own. */
  generate(generator: Generator = this.suite.group): AgreementKey {
    const key = generator.generate(toRandomSource(this.#random));
    this.#secrets.push(key);
    return key;
  }

  mapIntegrated(s: Uint8Array, t: Uint8Array): Generator {
    if (s.length !== this.nonceBytes || t.length !== this.keyBytes) {
      throw new BadMessageError('a nonce of the integrated mapping has the wrong length');
    }
    const { protocol, group } = this.suite;
    return wiping(pseudoRandom(protocol.cipher, group.fieldBits, s, t), (input) => group.mapIntegrated(input));
  }

  agree(role: 'terminal' | 'chip', own: AgreementKey, received: Uint8Array): Agreement {
    const { protocol, group } = this.suite;
    const peer = group.canonical(received);
    // §4.4.1: otherwise the two tokens are the same, and one could be sent back without knowing the password.
    if (sameBytes(peer, own.publicKey)) throw new BadMessageError('the other side sent back our own ephemeral key');
    const { encryptionKey, macKey } = deriveSessionKeys(protocol.cipher, own.sharedSecret(peer));
    this.#sessionKeys.push(encryptionKey, macKey);
    // §4.4.3.4: a token proves the password to the owner of a key.
    const tokenFor = (key: Uint8Array): Uint8Array =>
      checksum(macKey, tokenInput(protocol.oidContents, group.keyTag, key));
    return {
      session: { encryptionKey, macKey, chipIdentifier: group.compress(role === 'chip' ? own.publicKey : peer) },
      ownToken: tokenFor(peer),
      checkToken(token) {
        if (sameBytes(token, tokenFor(own.publicKey))) return;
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
