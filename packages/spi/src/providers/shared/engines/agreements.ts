import { KeyAgreementSpi } from '../../../api/key-agreement-spi.ts';
import { IllegalStateError, InvalidKeyError } from '../../../base/errors.ts';
import { refuseAs } from '../../../base/refusals.ts';
import { ECPublicKey, SoftwareECPrivateKey } from '../../../keys/ec.ts';
import type { PrivateKey, PublicKey } from '../../../keys/key.ts';
import { requireNamed } from '../../../keys/raw.ts';
import { SoftwareXECPrivateKey, XECPublicKey } from '../../../keys/xec.ts';
import type { AlgorithmParameterSpec } from '../../../parameters/specs.ts';
import { requireOwnCurve, requirePeerOn } from '../own-curve.ts';
import { initialised, ownKey, ownNamedKey } from '../own-keys.ts';
import type { EcPrimitives, XdhPrimitives } from '../primitives.ts';

/** ECDH (SEC 1 §3.3), plain or with the cofactor. */
export class EcdhEngine extends KeyAgreementSpi {
  readonly #curves: EcPrimitives;
  readonly #cofactor: boolean;
  #key: SoftwareECPrivateKey | undefined;
  #peer: ECPublicKey | undefined;

  constructor(curves: EcPrimitives, cofactor: boolean) {
    super();
    this.#curves = curves;
    this.#cofactor = cofactor;
  }

  engineInit(key: PrivateKey, params: AlgorithmParameterSpec | null): void {
    this.#key = ownKey(key, SoftwareECPrivateKey, 'ECDH');
    if (params !== null) requireOwnCurve(params, this.#key.getParams());
  }

  engineDoPhase(key: PublicKey, lastPhase: boolean): PublicKey | null {
    const own = initialised(this.#key);
    this.#peer = requirePeerOn(own.getParams(), key);
    // The cofactor is applied once, in the last phase, so that all parties reach the same point.
    return lastPhase ? null : new ECPublicKey(this.#peer.getW().multiply(own.scalar));
  }

  override engineGenerateSecret(): Uint8Array {
    return this.#curves.ecdh(initialised(this.#key), initialised(this.#peer), this.#cofactor);
  }
}

/** X25519 and X448 (RFC 7748 §6). */
export class XdhEngine extends KeyAgreementSpi {
  readonly #curves: XdhPrimitives;
  readonly #names: readonly string[];
  #key: SoftwareXECPrivateKey | undefined;
  #peer: XECPublicKey | undefined;
  #secret: Uint8Array | undefined;

  constructor(curves: XdhPrimitives, names: readonly string[]) {
    super();
    this.#curves = curves;
    this.#names = names;
  }

  engineInit(key: PrivateKey, params: AlgorithmParameterSpec | null): void {
    this.#secret?.fill(0);
    this.#secret = undefined;
    this.#key = ownNamedKey(key, SoftwareXECPrivateKey, this.#names);
    if (params !== null) requireNamed(params, [this.#key.getParams().getName()]);
  }

  engineDoPhase(key: PublicKey, lastPhase: boolean): null {
    if (!lastPhase) throw new IllegalStateError('XDH is for two parties, so lastPhase must be true');
    this.#peer = ownNamedKey(key, XECPublicKey, [initialised(this.#key).getParams().getName()]);
    // Only the result shows that a point has small order, and Java reports that here.
    this.#secret = this.#compute();
    return null;
  }

  override engineGenerateSecret(): Uint8Array {
    const secret = this.#secret ?? this.#compute();
    this.#secret = undefined;
    return secret;
  }

  #compute(): Uint8Array {
    return refuseAs(InvalidKeyError, () => this.#curves.xdh(initialised(this.#key), initialised(this.#peer)));
  }
}
