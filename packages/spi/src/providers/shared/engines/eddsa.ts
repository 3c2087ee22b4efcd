import { SignatureSpi } from '../../../api/signature-spi.ts';
import { InvalidAlgorithmParameterError, SignatureError } from '../../../base/errors.ts';
import { refuseAs } from '../../../base/refusals.ts';
import { EdECPublicKey, SoftwareEdECPrivateKey } from '../../../keys/edec.ts';
import type { PrivateKey, PublicKey } from '../../../keys/key.ts';
import { type AlgorithmParameterSpec, EdDSAParameterSpec } from '../../../parameters/specs.ts';
import { MessageBuffer } from '../message-buffer.ts';
import { initialised, ownNamedKey } from '../own-keys.ts';
import type { EddsaPrimitives } from '../primitives.ts';
import { checkingForm } from './malformed-signature.ts';

/** EdDSA (RFC 8032). It reads the message twice, so the message is kept in memory. */
export class EddsaEngine extends SignatureSpi {
  readonly #curves: EddsaPrimitives;
  readonly #names: readonly string[];
  readonly #message = new MessageBuffer();
  #variant: EdDSAParameterSpec | null = null;
  #privateKey: SoftwareEdECPrivateKey | undefined;
  #publicKey: EdECPublicKey | undefined;

  constructor(curves: EddsaPrimitives, names: readonly string[]) {
    super();
    this.#curves = curves;
    this.#names = names;
  }

  override engineInitSign(key: PrivateKey): void {
    this.#privateKey = ownNamedKey(key, SoftwareEdECPrivateKey, this.#names);
    this.#message.clear();
  }

  override engineInitVerify(key: PublicKey): void {
    this.#publicKey = ownNamedKey(key, EdECPublicKey, this.#names);
    this.#message.clear();
  }

  override engineSetParameter(params: AlgorithmParameterSpec | null): void {
    if (params !== null && !(params instanceof EdDSAParameterSpec)) {
      throw new InvalidAlgorithmParameterError('EdDSA takes an EdDSAParameterSpec or null');
    }
    this.#variant = params;
  }

  engineUpdate(data: Uint8Array): void {
    this.#message.update(data);
  }

  override engineSign(): Uint8Array {
    const key = initialised(this.#privateKey);
    return refuseAs(SignatureError, () => this.#curves.eddsaSign(key, this.#message.take(), this.#variant));
  }

  override engineVerify(signature: Uint8Array): boolean {
    const key = initialised(this.#publicKey);
    return refuseAs(SignatureError, () =>
      checkingForm(() => this.#curves.eddsaVerify(key, this.#message.take(), signature, this.#variant)),
    );
  }
}
