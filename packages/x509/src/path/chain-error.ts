import type { Certificate } from '../certificates/certificate.ts';
import { type ChainErrorCode, quote, X509Error } from '../errors.ts';
import type { NameAttribute } from '../names/attribute.ts';
import type { Name } from '../names/name.ts';
import { formatName } from '../names/rfc4514.ts';
import { oncePer } from './once.ts';

/** As many characters as `quote` shows. */
const QUOTED_LENGTH = 200;

/**
 * A certificate was not accepted by `verifyChain` or by a function that builds on it. The message names the certificate
 * and gives the reason, and the code is a {@link ChainErrorCode}.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, ChainError, readRoots, verifyChain } from '@anycurve/x509';
 *
 * const leaf = Certificate.parse(readFileSync('server.pem'));
 * try {
 *   verifyChain(leaf, { roots: readRoots(readFileSync('ca.pem')), hostname: 'example.com' });
 * } catch (error) {
 *   if (!(error instanceof ChainError)) throw error;
 *   console.log(error.code); // HOSTNAME_MISMATCH
 * }
 * ```
 */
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

/** Makes the error for a certificate that is revoked. */
export function revokedError(certificate: Certificate, date: Date, reason: string | undefined): ChainError {
  return new ChainError('REVOKED', certificate, describeRevocation(date, reason));
}

/** Continues a sentence about a certificate that is revoked. */
export function describeRevocation(date: Date, reason: string | undefined): string {
  return `was revoked at ${formatTime(date)}${reason ? ` (${reason})` : ''}`;
}

/** Names a certificate for a message. */
export function describe({ subject, serialNumber }: Certificate): string {
  return subject.rdns.length > 0
    ? quoteName(subject)
    : `with serial number ${serialNumber.toString(16).slice(0, QUOTED_LENGTH)}`;
}

/** Quotes a name for a message. It formats no more of a stranger's long name than the message shows. */
export const quoteName = /* @__PURE__ */ oncePer(({ rdns }: Name): string => {
  const shown: NameAttribute[][] = [];
  let room = QUOTED_LENGTH;
  for (const rdn of rdns.toReversed()) {
    if (room < 0) break;
    shown.unshift(rdn.slice(-QUOTED_LENGTH).map(abridge));
    room -= 1 + rdn.reduce((length, { value = '' }) => length + 1 + value.length, 0);
  }
  return quote(formatName(shown));
});

function abridge(attribute: NameAttribute): NameAttribute {
  return {
    ...attribute,
    value: attribute.value?.slice(0, QUOTED_LENGTH),
    der: attribute.der.subarray(0, QUOTED_LENGTH),
  };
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
