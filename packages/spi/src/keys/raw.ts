import type { Bytes } from '@anycurve/internal/bytes';
import { copyBytes } from '../base/bytes.ts';
import { InvalidAlgorithmParameterError, InvalidKeyError } from '../base/errors.ts';
import { NamedParameterSpec } from '../parameters/specs.ts';
import { encodePublicKeyInfo, type KeyKind } from './encoding/key-info.ts';
import { PublicKey } from './key.ts';

/** Returns the name of `params`, if it is one of `names`. */
export function requireNamed<Name extends string>(params: unknown, names: readonly Name[]): Name {
  const given = params instanceof NamedParameterSpec ? params.getName() : undefined;
  const name = names.find((each) => each === given);
  if (name !== undefined) return name;
  const instead = given === undefined ? ', as a NamedParameterSpec' : `, not ${given}`;
  throw new InvalidAlgorithmParameterError(`the parameters must be ${names.join(' or ')}${instead}`);
}

/** Copies the bytes of a key, which must have the given length. */
export function copyKeyBytes(bytes: Uint8Array, length: number, what: string): Uint8Array {
  const copy = copyBytes(bytes, what);
  if (copy.length !== length) throw new InvalidKeyError(`${what} has ${length} bytes, not ${copy.length}`);
  return copy;
}

/**
 * A public key that is a fixed number of bytes under a name.
 *
 * @example
 * ```ts
 * import { generateKeyPair, type RawPublicKey } from '@anycurve/spi';
 *
 * const keys: RawPublicKey[] = [generateKeyPair('X25519').publicKey, generateKeyPair('Ed448').publicKey];
 * console.log(keys.map((key) => key.getRawBytes().length).join()); // 32,57
 * ```
 * @throws Nothing, once it is made. The constructors of its subclasses check the bytes.
 */
export abstract class RawPublicKey extends PublicKey {
  readonly #params: NamedParameterSpec;
  readonly #bytes: Uint8Array;

  /**
   * Copies the bytes, which must have the given length.
   *
   * @throws An `InvalidKeyError` if they have another; an `IllegalArgumentError` if they are not bytes.
   */
  protected constructor(params: NamedParameterSpec, bytes: Uint8Array, length: number) {
    super();
    this.#params = params;
    this.#bytes = copyKeyBytes(bytes, length, `an ${params.getName()} public key`);
  }

  /** The curve or parameter set. */
  override getParams(): NamedParameterSpec {
    return this.#params;
  }

  /** A copy of the bytes, as protocols send them. */
  getRawBytes(): Bytes {
    return this.#bytes.slice();
  }

  /** The DER of its SubjectPublicKeyInfo. */
  getEncoded(): Bytes {
    return encodePublicKeyInfo(this.#params.getName() as KeyKind, undefined, this.#bytes);
  }
}
