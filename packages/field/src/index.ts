/**
 * Constant-time arithmetic modulo any odd number.
 * @module
 */
export { forbidFallbacks } from '@anycurve/internal/wasm';
export { type Backend, type BackendOptions, defaultBackend } from './backend.ts';
export { type Choice, declassify, equalBytes, lessThanBytes } from './choice.ts';
export type { FieldElement } from './api/element.ts';
export { FieldError, type FieldErrorCode } from './errors.ts';
export { bigIntToBytes, bitLength, bytesToBigInt } from './integers.ts';
export type { ModularArithmetic } from './api/modular-arithmetic.ts';
export { isProbablePrimeVartime } from './primality.ts';
export { type PrimeField, primeField } from './api/prime-field.ts';
export { type Exponentiation, powerEach, type ResidueRing, residueRing } from './api/residue-ring.ts';
