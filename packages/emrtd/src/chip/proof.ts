import type { Bytes } from '@anycurve/internal/bytes';
import { EmrtdError } from '../errors.ts';

/** The three ways in which a chip shows that it holds a private key (Doc 9303-11 §6). */
export type ChipProofMethod = 'active-authentication' | 'chip-authentication' | 'pace-cam';

/**
 * That a chip has shown, to this program, that it holds the private half of one key. It says nothing about who issued
 * that key: the chip is genuine only if passive authentication covers `file`, and `publicKey` is in that file.
 *
 * Only this package makes proofs. A copy, or one that has been through JSON, is a mere claim and is not accepted.
 */
export interface ChipProof {
  /** How the chip showed it. */
  readonly method: ChipProofMethod;
  /** The file in which the key was found. */
  readonly file: 'DG14' | 'DG15' | 'EF.CardSecurity';
  /** The SubjectPublicKeyInfo, byte for byte as it stands in that file. */
  readonly publicKey: Bytes;
}

const proofs = /* @__PURE__ */ new WeakSet<object>();

/** Records a check that has just succeeded. Nothing in the result can be changed. */
export function makeProof(method: ChipProofMethod, file: ChipProof['file'], publicKey: Uint8Array): ChipProof {
  const key = new Uint8Array(publicKey);
  const proof = Object.freeze({
    method,
    file,
    get publicKey() {
      return key.slice();
    },
  });
  proofs.add(proof);
  return proof;
}

/** Whether a value came from `makeProof`, and so from a check that this program made. */
export function isProof(value: unknown): value is ChipProof {
  return proofs.has(value as object);
}

/** Makes the error for a chip that was asked to show that it holds its key, and did not. */
export function notGenuine(protocol: string, reason: string, options?: ErrorOptions): EmrtdError {
  return new EmrtdError('CHIP_NOT_GENUINE', `the chip failed ${protocol}, so it may be a copy: ${reason}`, options);
}
