import { type LimitCheck, limitCheck } from '@anycurve/internal/limits';
import { DerError } from './errors.ts';

/** The bounds beyond which input is refused with `DER_LIMIT_EXCEEDED`. */
export const DER_LIMITS = {
  /** How deep elements may nest. Certificates and key stores stay under 20. */
  depth: 64,
  /** The bytes of an INTEGER that is read as a `bigint`: twice the largest RSA modulus in use. */
  integerBytes: 4096,
  /** The bytes of an OBJECT IDENTIFIER. One made from a UUID takes 20. */
  oidBytes: 128,
  /** The bytes of a string that is read as text. */
  stringBytes: 2 ** 20,
  /** The elements that one call of `berToDer` rewrites, or that are passed in search of one end marker. */
  berElements: 2 ** 21,
  /** How deep a lenient reader lets the pieces of a string nest. Writers use one level. */
  pieceDepth: 6,
  /** The bytes of a tag. */
  tagBytes: 3,
} as const;

/** Refuses a size or a count above its limit. */
export const checkLimit: LimitCheck = /* @__PURE__ */ limitCheck(
  (message) => new DerError('DER_LIMIT_EXCEEDED', message),
);
