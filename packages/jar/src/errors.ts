import { quote } from '@anycurve/internal/text';

/** Why a JAR was not read, accepted or signed. */
export type JarErrorCode =
  | 'NOT_AN_ARCHIVE'
  | 'MALFORMED'
  | 'AMBIGUOUS_ARCHIVE'
  | 'UNSUPPORTED_FEATURE'
  | 'NOT_SIGNED'
  | 'BAD_SIGNATURE'
  | 'BAD_CHAIN'
  | 'BAD_TIMESTAMP'
  | 'LEGACY_ALGORITHM'
  | 'UNSUPPORTED_ALGORITHM'
  | 'UNSIGNED_ENTRY'
  | 'CHANGED_ENTRY'
  | 'MISSING_ENTRY'
  | 'DUPLICATE_ENTRY'
  | 'SIGNATURE_CONFLICT'
  | 'LIMIT_EXCEEDED'
  | 'INVALID_ARGUMENT';

/** One thing that is wrong with one entry. */
export interface JarFault {
  /** The kind of fault. */
  readonly code: JarErrorCode;
  /** The entry's name, as the archive has it. It is a stranger's text. */
  readonly entry: string;
  /** The fault in words, which are safe to show and include the name. */
  readonly message: string;
}

/**
 * A JAR cannot be read, accepted or signed. `readJar` lists the codes for the archive, `verifyJar` those for
 * its signatures and files, and `signJar` the one for signing.
 */
export class JarError extends Error {
  /** The name of the class. */
  override readonly name: string = 'JarError';
  /** The kind of fault, or of the first of several. Codes are stable; messages are not. */
  readonly code: JarErrorCode;
  /** The name of the entry at fault, or of the first of several. It is a stranger's text. */
  readonly entry: string | undefined;
  /** Every entry that was found to be at fault. */
  readonly faults: readonly JarFault[];

  /** Makes an error. The message must be safe to show. */
  constructor(code: JarErrorCode, message: string, options: ErrorOptions & { faults?: readonly JarFault[] } = {}) {
    super(message, options);
    this.code = code;
    this.faults = options.faults ?? [];
    this.entry = this.faults[0]?.entry;
  }
}

const FAULTS_IN_A_MESSAGE = 10;

/** Describes a fault. The complaint continues a sentence that begins with the entry's name. */
export function fault(code: JarErrorCode, entry: string, complaint: string): JarFault {
  return { code, entry, message: `${quote(entry)} ${complaint}` };
}

/** Makes the error for one fault of one entry. */
export function entryError(code: JarErrorCode, entry: string, complaint: string, options?: ErrorOptions): JarError {
  const only = fault(code, entry, complaint);
  return new JarError(code, only.message, { ...options, faults: [only] });
}

/** Throws an error that names the faults, if there are any. */
export function refuseFaults(faults: readonly JarFault[]): void {
  if (faults.length === 0) return;
  const named = faults.slice(0, FAULTS_IN_A_MESSAGE).map(({ message }) => message);
  if (faults.length > named.length) named.push(`and ${faults.length - named.length} more`);
  throw new JarError(faults[0].code, named.join('; '), { faults });
}

/** Makes the error for an argument that is wrong. */
export function invalidArgument(message: string): JarError {
  return new JarError('INVALID_ARGUMENT', message);
}
