/** The base of every error of this package. The message names the cause, and never holds a secret. */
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

/** Curve parameters that are unknown, invalid or weak. Codes that start with `WEAK` are lifted by `allowWeak`. */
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

/** A point, or a public key, that must not be used. */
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

/** A private key that is of the wrong size, destroyed, or could not be made. */
export class InvalidScalarError extends CurveError<
  'SCALAR_LENGTH' | 'SCALAR_OUT_OF_RANGE' | 'SCALAR_DESTROYED' | 'NO_USABLE_SCALAR'
> {
  /** The name of the class. */
  override readonly name = 'InvalidScalarError';
}

/** Keys or points on different parameters. */
export class CurveMismatchError extends CurveError<'CURVE_MISMATCH'> {
  /** The name of the class. */
  override readonly name = 'CurveMismatchError';
}

/** Bytes that cannot be a signature of any message. */
export class MalformedSignatureError extends CurveError<
  'SIGNATURE_ENCODING' | 'SIGNATURE_OUT_OF_RANGE' | 'SIGNATURE_UNRECOVERABLE'
> {
  /** The name of the class. */
  override readonly name = 'MalformedSignatureError';
}
