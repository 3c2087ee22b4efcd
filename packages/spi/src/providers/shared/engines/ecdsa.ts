import type { ECParameterSpec } from '@anycurve/curves';
import type { SecureRandom } from '../../../api/secure-random.ts';
import { SignatureSpi } from '../../../api/signature-spi.ts';
import { InvalidKeyError } from '../../../base/errors.ts';
import { ECPublicKey, SoftwareECPrivateKey } from '../../../keys/ec.ts';
import type { PrivateKey, PublicKey } from '../../../keys/key.ts';
import type { AlgorithmParameterSpec } from '../../../parameters/specs.ts';
import { requireOwnCurve, statedCurve } from '../own-curve.ts';
import { initialised, ownKey } from '../own-keys.ts';
import type { EcdsaScheme, EcPrimitives, Signer, Verifier } from '../primitives.ts';
import { checkingForm } from './malformed-signature.ts';

/** ECDSA (FIPS 186-5 §6). Its AlgorithmIdentifier has no parameters (RFC 5758 §3.2), so it reports none. */
export class EcdsaEngine extends SignatureSpi {
  readonly #curves: EcPrimitives;
  readonly #scheme: EcdsaScheme;
  #expectedCurve: ECParameterSpec | undefined;
  #privateKey: SoftwareECPrivateKey | undefined;
  #publicKey: ECPublicKey | undefined;
  #random: SecureRandom | undefined;
  #signer: Signer | undefined;
  #verifier: Verifier | undefined;

  constructor(curves: EcPrimitives, scheme: EcdsaScheme) {
    super();
    this.#curves = curves;
    this.#scheme = scheme;
  }

  override engineInitSign(key: PrivateKey, random: SecureRandom | undefined): void {
    this.#privateKey = this.#accept(ownKey(key, SoftwareECPrivateKey, 'ECDSA'));
    this.#random = random;
  }

  override engineInitVerify(key: PublicKey): void {
    this.#publicKey = this.#accept(ownKey(key, ECPublicKey, 'ECDSA'));
  }

  override engineSetParameter(params: AlgorithmParameterSpec | null): void {
    const key = this.#privateKey ?? this.#publicKey;
    if (params !== null && key !== undefined) requireOwnCurve(params, key.getParams());
    this.#expectedCurve = params === null ? undefined : statedCurve(params);
  }

  engineUpdate(data: Uint8Array): void {
    (this.#privateKey === undefined ? this.#currentVerifier() : this.#currentSigner()).update(data);
  }

  override engineSign(): Uint8Array {
    const signer = this.#currentSigner();
    this.#signer = undefined;
    return signer.sign();
  }

  override engineVerify(signature: Uint8Array): boolean {
    const verifier = this.#currentVerifier();
    this.#verifier = undefined;
    return checkingForm(() => verifier.verify(signature));
  }

  #accept<Kind extends SoftwareECPrivateKey | ECPublicKey>(key: Kind): Kind {
    this.#privateKey = this.#publicKey = this.#signer = this.#verifier = undefined;
    const expected = this.#expectedCurve;
    if (expected === undefined || expected.equals(key.getParams())) return key;
    throw new InvalidKeyError(`this ${String(key)} is not on the parameters that were set (${String(expected)})`);
  }

  #currentSigner(): Signer {
    return (this.#signer ??= this.#curves.ecdsaSigner(initialised(this.#privateKey), this.#scheme, this.#random));
  }

  #currentVerifier(): Verifier {
    return (this.#verifier ??= this.#curves.ecdsaVerifier(initialised(this.#publicKey), this.#scheme));
  }
}
