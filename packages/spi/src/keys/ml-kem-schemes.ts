import type { MLKEM } from '@noble/post-quantum/ml-kem.js';
import { nobleMlKem } from '#deferred';
import type { NamedParameterSpec } from '../parameters/specs.ts';
import { requireNamed } from './raw.ts';

/** The parameter sets of FIPS 203, the default first. */
export const ML_KEM_NAMES = ['ML-KEM-768', 'ML-KEM-512', 'ML-KEM-1024'] as const;

/** An implementation, with its sizes from FIPS 203 §8, table 3. */
export interface MlKemScheme {
  kem: MLKEM;
  publicKeyBytes: number;
  encapsulationBytes: number;
}

/** The scheme that the parameters name. */
export function mlKemOf(params: NamedParameterSpec): MlKemScheme {
  const { ml_kem512, ml_kem768, ml_kem1024 } = nobleMlKem();
  return {
    'ML-KEM-512': { kem: ml_kem512, publicKeyBytes: 800, encapsulationBytes: 768 },
    'ML-KEM-768': { kem: ml_kem768, publicKeyBytes: 1184, encapsulationBytes: 1088 },
    'ML-KEM-1024': { kem: ml_kem1024, publicKeyBytes: 1568, encapsulationBytes: 1568 },
  }[requireNamed(params, ML_KEM_NAMES)];
}
