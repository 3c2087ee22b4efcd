import type { Certificate } from '../certificate.ts';
import { type ChainErrorCode, X509Error } from '../errors.ts';
import { quote } from '../names/printable.ts';

/** A certificate was not accepted. The message names it and gives the reason. */
export class ChainError extends X509Error<ChainErrorCode> {
  /** The name of the class. */
  override readonly name: string = 'ChainError';
  /** The certificate at fault: the leaf, or one above it. */
  readonly certificate: Certificate;

  /** Makes an error. The reason continues a sentence that begins with the certificate's name. */
  constructor(code: ChainErrorCode, certificate: Certificate, reason: string, options?: ErrorOptions) {
    super(code, `certificate ${describe(certificate)} ${reason}`, options);
    // Not enumerable, so that a logged error is not buried under the certificate's bytes.
    this.certificate = certificate;
    Object.defineProperty(this, 'certificate', { enumerable: false });
  }
}

/** Names a certificate for a message. */
export function describe({ subject, serialNumber }: Certificate): string {
  return subject.rdns.length > 0 ? quote(subject.toString()) : `with serial number ${serialNumber.toString(16)}`;
}

/** Writes a time for a message. */
export function formatTime(time: Date): string {
  return time.toISOString().replace('.000', '');
}

/** Runs a check, and lays a damaged extension or an unsupported key that it meets at a certificate's door. */
export function blaming<Value>(certificate: Certificate, check: () => Value): Value {
  try {
    return check();
  } catch (cause) {
    if (!(cause instanceof X509Error) || cause instanceof ChainError || cause.code === 'LIMIT_EXCEEDED') throw cause;
    const code = cause.code === 'UNSUPPORTED_ALGORITHM' || cause.code === 'WEAK_KEY' ? cause.code : 'MALFORMED';
    throw new ChainError(code, certificate, `cannot be used: ${cause.message}`, { cause });
  }
}

/** Gives the result of a check, or its refusal. A limit that is reached passes through, to end the search. */
export function outcome<Value>(check: () => Value): Value | ChainError {
  try {
    return check();
  } catch (error) {
    if (error instanceof ChainError) return error;
    throw error;
  }
}
