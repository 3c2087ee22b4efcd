/**
 * The base of every error of this package. Each subclass stands for the Java exception of the same name. Its `code` is
 * given with each of them.
 *
 * @example
 * ```ts
 * import { Cipher, SecurityError } from '@anycurve/spi';
 *
 * try {
 *   Cipher.getInstance('ROT13');
 * } catch (error) {
 *   if (!(error instanceof SecurityError)) throw error;
 *   console.log(error.name, error.code); // NoSuchAlgorithmError NO_SUCH_ALGORITHM
 * }
 * ```
 */
export class SecurityError extends Error {
  /** A stable identifier for programs to test. */
  readonly code: string;

  /** Makes an error. An error of a lower layer goes in `options.cause`. */
  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
    this.code = code;
  }
}

/** What an error may carry besides its message. */
export interface SecurityErrorOptions extends ErrorOptions {
  /** A more precise code than that of the class. */
  code?: string;
}

/** No provider, or not the chosen one, offers the algorithm. Its code is `NO_SUCH_ALGORITHM`. */
export class NoSuchAlgorithmError extends SecurityError {
  /** Makes an error whose code is `NO_SUCH_ALGORITHM`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'NO_SUCH_ALGORITHM', message, options);
  }
}

/** No registered provider has the name. Its code is `NO_SUCH_PROVIDER`. */
export class NoSuchProviderError extends SecurityError {
  /** Makes an error whose code is `NO_SUCH_PROVIDER`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'NO_SUCH_PROVIDER', message, options);
  }
}

/**
 * The key is of the wrong kind, size or curve, or belongs to another provider. Its code is `CURVE_MISMATCH` for a peer
 * on another curve, `UNWRAP_FAILED` from `Cipher.unwrap`, and otherwise `INVALID_KEY`.
 */
export class InvalidKeyError extends SecurityError {
  /** Makes an error whose code is `INVALID_KEY`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'INVALID_KEY', message, options);
  }
}

/**
 * A key spec is malformed, describes an invalid key, or cannot be made from the key. Its code is `INVALID_KEY_SPEC`.
 */
export class InvalidKeySpecError extends SecurityError {
  /** Makes an error whose code is `INVALID_KEY_SPEC`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'INVALID_KEY_SPEC', message, options);
  }
}

/**
 * Parameters are malformed, unsupported, or do not suit the algorithm or the key. Its code is
 * `INVALID_ALGORITHM_PARAMETER`.
 */
export class InvalidAlgorithmParameterError extends SecurityError {
  /** Makes an error whose code is `INVALID_ALGORITHM_PARAMETER`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'INVALID_ALGORITHM_PARAMETER', message, options);
  }
}

/**
 * A call came in the wrong order, or its key was destroyed. Its code is `NONCE_REUSED` if a `Cipher` was to repeat its
 * last key and nonce, and otherwise `ILLEGAL_STATE`.
 */
export class IllegalStateError extends SecurityError {
  /** Makes an error whose code is `ILLEGAL_STATE`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'ILLEGAL_STATE', message, options);
  }
}

/** An argument has the wrong type or is out of range. Its code is `ILLEGAL_ARGUMENT`. */
export class IllegalArgumentError extends SecurityError {
  /** Makes an error whose code is `ILLEGAL_ARGUMENT`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'ILLEGAL_ARGUMENT', message, options);
  }
}

/**
 * The output does not fit. Nothing was consumed, so the call can be repeated with more room. Its code is
 * `SHORT_BUFFER`.
 */
export class ShortBufferError extends SecurityError {
  /** Makes an error whose code is `SHORT_BUFFER`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'SHORT_BUFFER', message, options);
  }
}

/**
 * A signature is malformed (`SIGNATURE_ENCODING`, `SIGNATURE_OUT_OF_RANGE`), or a `Signature` is not ready for the call
 * (`SIGNATURE_NOT_INITIALIZED`, `PARAMETERS_REQUIRED`). In other cases its code is `SIGNATURE`.
 */
export class SignatureError extends SecurityError {
  /** Makes an error whose code is `SIGNATURE`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'SIGNATURE', message, options);
  }
}

/**
 * The input has a length that the cipher does not take, such as no whole number of blocks. Its code is
 * `ILLEGAL_BLOCK_SIZE`.
 */
export class IllegalBlockSizeError extends SecurityError {
  /** Makes an error whose code is `ILLEGAL_BLOCK_SIZE`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'ILLEGAL_BLOCK_SIZE', message, options);
  }
}

/** Decryption failed: the key is wrong or the data is damaged. Its code is `BAD_PADDING`. */
export class BadPaddingError extends SecurityError {
  /** Makes an error whose code is `BAD_PADDING`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'BAD_PADDING', message, options);
  }
}

/** An encapsulation has the wrong length. Its code is `DECAPSULATE`. */
export class DecapsulateError extends SecurityError {
  /** Makes an error whose code is `DECAPSULATE`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'DECAPSULATE', message, options);
  }
}

/** The provider does not implement an optional operation. Its code is `UNSUPPORTED_OPERATION`. */
export class UnsupportedOperationError extends SecurityError {
  /** Makes an error whose code is `UNSUPPORTED_OPERATION`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'UNSUPPORTED_OPERATION', message, options);
  }
}

/**
 * A provider failed for a reason of its own, such as a device fault. Its code is `PROVIDER`, unless the provider has
 * more precise ones.
 */
export class ProviderError extends SecurityError {
  /** Makes an error whose code is `PROVIDER`, unless the options give another. */
  constructor(message: string, options?: SecurityErrorOptions) {
    super(options?.code ?? 'PROVIDER', message, options);
  }
}

/**
 * An authenticated ciphertext, or its associated data, is not what was sent under this key and nonce. Its code is
 * `AEAD_BAD_TAG`.
 */
export class AEADBadTagError extends BadPaddingError {
  /** Makes an error whose code is `AEAD_BAD_TAG`. */
  constructor(message = 'the authentication tag does not match', options?: ErrorOptions) {
    super(message, { ...options, code: 'AEAD_BAD_TAG' });
  }
}

/**
 * The provider can only do this asynchronously. Nothing was consumed, so the async twin can be called next. Its code is
 * `ASYNC_ONLY`.
 */
export class AsyncOnlyError extends UnsupportedOperationError {
  /** Makes an error whose code is `ASYNC_ONLY`, for the synchronous method of the given name. */
  constructor(method: string) {
    super(`this provider is asynchronous: call ${method}Async instead of ${method}`, { code: 'ASYNC_ONLY' });
  }
}
