import { MacSpi } from '../../../api/mac-spi.ts';
import { MessageDigestSpi } from '../../../api/message-digest-spi.ts';
import { InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import type { SecretKey } from '../../../keys/key.ts';
import type { AlgorithmParameterSpec } from '../../../parameters/specs.ts';
import type { DigestInfo } from '../../../registry/names.ts';
import { initialised, withKeyBytes } from '../own-keys.ts';
import type { Absorber, Hasher, HashPrimitives } from '../primitives.ts';

/** A hash function. Its state is made only when a message begins. */
export class DigestEngine extends MessageDigestSpi {
  readonly #hashes: HashPrimitives;
  readonly #digest: DigestInfo;
  #state: Hasher | undefined;

  constructor(hashes: HashPrimitives, digest: DigestInfo, state?: Hasher) {
    super();
    this.#hashes = hashes;
    this.#digest = digest;
    this.#state = state;
  }

  engineGetDigestLength(): number {
    return this.#digest.length;
  }

  engineUpdate(data: Uint8Array): void {
    this.#started().update(data);
  }

  engineDigest(): Uint8Array {
    const digest = this.#started().digest();
    this.engineReset();
    return digest;
  }

  engineReset(): void {
    this.#state = undefined;
  }

  override engineClone(): DigestEngine {
    return new DigestEngine(this.#hashes, this.#digest, this.#state?.clone());
  }

  #started(): Hasher {
    return (this.#state ??= this.#hashes.hash(this.#digest));
  }
}

/** HMAC or CMAC. */
export class MacEngine extends MacSpi {
  readonly #length: number;
  readonly #start: (key: SecretKey) => Absorber;
  readonly #checkKey: (key: Uint8Array) => unknown;
  #key: SecretKey | undefined;
  #state: Absorber | undefined;

  constructor(
    length: number,
    start: (key: SecretKey) => Absorber,
    checkKey: (key: Uint8Array) => unknown = () => true,
  ) {
    super();
    this.#length = length;
    this.#start = start;
    this.#checkKey = checkKey;
  }

  engineGetMacLength(): number {
    return this.#length;
  }

  engineInit(key: SecretKey, params: AlgorithmParameterSpec | null): void {
    if (params !== null) throw new InvalidAlgorithmParameterError('this MAC takes no parameters');
    if (key !== this.#key) withKeyBytes(key, this.#checkKey);
    this.#state = undefined;
    this.#key = key;
  }

  engineUpdate(data: Uint8Array): void {
    this.#started().update(data);
  }

  engineReset(): void {
    this.#state = undefined;
  }

  override engineDoFinal(): Uint8Array {
    const tag = this.#started().digest();
    this.engineReset();
    return tag;
  }

  #started(): Absorber {
    return (this.#state ??= this.#start(initialised(this.#key)));
  }
}
