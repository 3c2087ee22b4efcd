// What PACE and chip authentication need of a group, be it a curve or a finite field. Elements travel as bytes.
import type { ECParameterSpec, RandomSource } from '@anycurve/curves';

/** A private key with its multiple, or power, of some generator. A peer's key is validated wherever it is taken. */
export interface AgreementKey {
  /** The public half, as Doc 9303-11 §9.4.5 sends it. */
  readonly publicKey: Uint8Array;
  /** Returns a copy of the private half, big-endian. */
  privateBytes(): Uint8Array;
  /** Returns the shared secret K, as long as the field. */
  sharedSecret(peer: Uint8Array): Uint8Array;
  /** The generic mapping (§4.4.3.3.1), of which this is the mapping key. */
  mapGeneric(nonce: Uint8Array, peer: Uint8Array): Generator;
  /** Overwrites the private half. */
  destroy(): void;
}

/** A generator of the group. One that comes from a mapping is secret. */
export interface Generator {
  /** Draws a key. */
  generate(random: RandomSource): AgreementKey;
  /** Takes a key by its big-endian private half. */
  importKey(privateBytes: Uint8Array): AgreementKey;
}

/** A group, with its own generator. */
export interface Group extends Generator {
  readonly agreement: 'DH' | 'ECDH';
  /** The curve, if it is one. */
  readonly curve?: ECParameterSpec;
  /** The length of the field's prime. */
  readonly fieldBits: number;
  /** Roughly its security in bits, by which groups are ranked. */
  readonly strength: number;
  /** The tag of the public value in a public key data object (§9.4.3, §9.4.4). */
  readonly keyTag: number;
  readonly hasIntegratedMapping: boolean;
  /** The function f of the integrated mapping (§4.4.3.3.2), on the output of R. */
  mapIntegrated(input: Uint8Array): Generator;
  /** Gives a public key in the one form over which tokens are computed. */
  canonical(publicKey: Uint8Array): Uint8Array;
  /** Comp(PK) of BSI TR-03110-3 §A.2.2.3. */
  compress(publicKey: Uint8Array): Uint8Array;
}
