import type { Backend } from '@anycurve/field';
import { resolveBackend } from '@anycurve/field/machine';
import { randomBytes, type RandomSource } from '../random.ts';
import { requirePrivateKey, requirePublicKey } from '../raw-keys.ts';
import { ED25519, ED448 } from './instances.ts';
import { EdDsaSigningKey, EdDsaVerifyingKey } from './keys.ts';
import { type Instance, Scheme } from './scheme.ts';

/** The signatures of RFC 8032 on one curve. Keep the key objects: making one costs a scalar multiplication. */
export class EdDsa {
  /** `Ed25519` or `Ed448`. */
  readonly name: string;
  /** The length of private and of public keys. */
  readonly keyBytes: number;
  /** The length of signatures. */
  readonly signatureBytes: number;
  readonly #scheme: Scheme;

  /** @internal */
  constructor(instance: Instance, backend?: Backend) {
    this.name = instance.name;
    this.keyBytes = instance.keyBytes;
    this.signatureBytes = 2 * instance.keyBytes;
    this.#scheme = new Scheme(instance, { backend });
  }

  /** Returns the same scheme on a given back end. */
  withBackend(backend: Backend): EdDsa {
    return new EdDsa(this.#scheme.instance, resolveBackend({ backend }));
  }

  /** Draws a private key, also called a seed. */
  generatePrivateKey(random?: RandomSource): Uint8Array {
    return randomBytes(this.keyBytes, random);
  }

  /** Expands a private key. */
  signingKey(privateKey: Uint8Array): EdDsaSigningKey {
    return new EdDsaSigningKey(this.#scheme, requirePrivateKey(this, privateKey));
  }

  /** Decodes and validates a public key, or throws an `InvalidPointError`. */
  verifyingKey(publicKey: Uint8Array): EdDsaVerifyingKey {
    requirePublicKey(this, publicKey);
    return new EdDsaVerifyingKey(this.#scheme, publicKey);
  }
}

/** Ed25519, Ed25519ctx and Ed25519ph. */
export const ed25519: EdDsa = /* @__PURE__ */ new EdDsa(ED25519);

/** Ed448 and Ed448ph. */
export const ed448: EdDsa = /* @__PURE__ */ new EdDsa(ED448);
