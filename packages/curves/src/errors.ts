/**
 * The base of every error of this package. The message names the cause, and never holds a secret.
 * It is thrown itself with the code `INVALID_ARGUMENT`, for an argument of the wrong type or an unknown option.
 */
export class CurveError<Code extends string = string> extends Error {
  /** The name of the class. */
  override readonly name: string = 'CurveError';
  /** What went wrong, for programs. */
  readonly code: Code;

  /** Makes an error with a code and a message for people. */
  constructor(code: Code, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/**
 * Curve parameters that are unknown, invalid or weak. Codes that start with `WEAK` are lifted by `allowWeak`.
 * The manual's page on custom curves says when each code comes.
 */
export class InvalidParametersError extends CurveError<
  | 'UNKNOWN_CURVE'
  | 'BINARY_FIELD'
  | 'MALFORMED_PARAMETERS'
  | 'FIELD_TOO_LARGE'
  | 'FIELD_NOT_PRIME'
  | 'COEFFICIENT_OUT_OF_RANGE'
  | 'SINGULAR_CURVE'
  | 'ORDER_NOT_PRIME'
  | 'HASSE_BOUND'
  | 'COFACTOR_REQUIRED'
  | 'INVALID_COFACTOR'
  | 'INVALID_GENERATOR'
  | 'GENERATOR_ORDER'
  | 'NO_MAP_TO_CURVE'
  | 'WEAK_ORDER'
  | 'WEAK_ANOMALOUS'
  | 'WEAK_EMBEDDING_DEGREE'
> {
  /** The name of the class. */
  override readonly name = 'InvalidParametersError';
}

/**
 * A point, or a public key, that must not be used.
 *
 * - `POINT_ENCODING`: the bytes have a wrong length or form, or the coordinates are not `bigint`.
 * - `POINT_AT_INFINITY`: it is the neutral element.
 * - `POINT_OUT_OF_RANGE`: a coordinate is not below the prime.
 * - `POINT_NOT_ON_CURVE`: the coordinates do not satisfy the equation.
 * - `POINT_SMALL_ORDER`, `POINT_WRONG_SUBGROUP`: it is on the curve, but not of the generator's order.
 */
export class InvalidPointError extends CurveError<
  | 'POINT_ENCODING'
  | 'POINT_AT_INFINITY'
  | 'POINT_OUT_OF_RANGE'
  | 'POINT_NOT_ON_CURVE'
  | 'POINT_SMALL_ORDER'
  | 'POINT_WRONG_SUBGROUP'
> {
  /** The name of the class. */
  override readonly name = 'InvalidPointError';
}

/**
 * A private key that is of the wrong size, destroyed, or could not be made.
 *
 * - `SCALAR_LENGTH`: a key of XDH or EdDSA has a wrong length.
 * - `SCALAR_OUT_OF_RANGE`: a scalar is 0, or is not below the order.
 * - `SCALAR_DESTROYED`: the key has been destroyed.
 * - `NO_USABLE_SCALAR`: the random source is broken, or a toy curve has no nonce that gives a signature.
 */
export class InvalidScalarError extends CurveError<
  'SCALAR_LENGTH' | 'SCALAR_OUT_OF_RANGE' | 'SCALAR_DESTROYED' | 'NO_USABLE_SCALAR'
> {
  /** The name of the class. */
  override readonly name = 'InvalidScalarError';
}

/**
 * Keys or points on different parameters.
 * The code is `CURVE_MISMATCH`.
 */
export class CurveMismatchError extends CurveError<'CURVE_MISMATCH'> {
  /** The name of the class. */
  override readonly name = 'CurveMismatchError';
}

/**
 * Bytes that cannot be a signature of any message.
 *
 * - `SIGNATURE_ENCODING`: they have a wrong length, or are not strict DER.
 * - `SIGNATURE_OUT_OF_RANGE`: r or s is out of range.
 * - `SIGNATURE_UNRECOVERABLE`: no public key has this signature with this recovery number.
 */
export class MalformedSignatureError extends CurveError<
  'SIGNATURE_ENCODING' | 'SIGNATURE_OUT_OF_RANGE' | 'SIGNATURE_UNRECOVERABLE'
> {
  /** The name of the class. */
  override readonly name = 'MalformedSignatureError';
}
