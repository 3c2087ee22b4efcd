import type { NamedParameterSpec } from '../parameters/specs.ts';
import { requireNamed } from './raw.ts';

/** The parameter sets of FIPS 204, the default first. */
export const ML_DSA_NAMES = ['ML-DSA-65', 'ML-DSA-44', 'ML-DSA-87'] as const;

/** The length of the seed ξ, and of the randomness that hedges a signature. */
export const ML_DSA_SEED_BYTES = 32;

/** The length of tr, the hash of the public key, and of μ, the hash that is signed. */
export const ML_DSA_HASH_BYTES = 64;

/** A parameter set, from FIPS 204 §4, tables 1 and 2. */
export interface MlDsaSet {
  /** The rows of the matrix A. */
  k: number;
  /** Its columns. */
  l: number;
  /** The bound on the coefficients of s₁ and s₂. */
  eta: number;
  publicKeyBytes: number;
  expandedKeyBytes: number;
  signatureBytes: number;
}

const SETS = {
  'ML-DSA-44': { k: 4, l: 4, eta: 2, publicKeyBytes: 1312, expandedKeyBytes: 2560, signatureBytes: 2420 },
  'ML-DSA-65': { k: 6, l: 5, eta: 4, publicKeyBytes: 1952, expandedKeyBytes: 4032, signatureBytes: 3309 },
  'ML-DSA-87': { k: 8, l: 7, eta: 2, publicKeyBytes: 2592, expandedKeyBytes: 4896, signatureBytes: 4627 },
};

/** The set that the parameters name. */
export function mlDsaSetOf(params: NamedParameterSpec): MlDsaSet {
  return SETS[requireNamed(params, ML_DSA_NAMES)];
}
