import type { Backend } from '@anycurve/field';
import { resolveBackend } from '@anycurve/field/machine';
import { sameBytes, utf8 } from '@anycurve/internal/bytes';
import { requireArgument } from '../inputs/arguments.ts';
import { randomBytes, type RandomSource } from '../inputs/random.ts';
import { requirePrivateKey, requirePublicKey } from '../inputs/raw-keys.ts';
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
  readonly #backend?: Backend;

  /** @internal */
  constructor(instance: Instance, backend?: Backend) {
    this.name = instance.name;
    this.keyBytes = instance.keyBytes;
    this.signatureBytes = 2 * instance.keyBytes;
    this.#backend = backend;
    this.#scheme = new Scheme(instance, { backend });
  }

  /** Returns the same scheme on a given back end. */
  withBackend(backend: Backend): EdDsa {
    return new EdDsa(this.#scheme.instance, resolveBackend({ backend }));
  }

  /**
   * Returns the same scheme with a faster implementation of its hash: SHA-512, or 114 bytes of SHAKE256. `hash` must
   * return a new array with the digest of the joined parts, and it sees secrets. It is tried once, and refused if wrong.
   */
  withHash(hash: (parts: Uint8Array[]) => Uint8Array): EdDsa {
    const { instance } = this.#scheme;
    const parts = [utf8(this.name), new Uint8Array(this.keyBytes)];
    const isRight = typeof hash === 'function' && sameBytes(hash(parts), instance.hash(parts));
    requireArgument(isRight, 'the hash', `a function that computes the hash of ${this.name}`);
    return new EdDsa({ ...instance, hash }, this.#backend);
  }

  /** Draws a private key, also called a seed. */
  generatePrivateKey(random?: RandomSource): Uint8Array<ArrayBuffer> {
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
