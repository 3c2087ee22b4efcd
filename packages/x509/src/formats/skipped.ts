import { DerError } from '@anycurve/der';
import { attempt, PasswordError, quote, X509Error } from '../errors.ts';
import { ItemLimitError } from '../limits.ts';
import type { FileFormat } from './identify.ts';

/** Something in a file that could not be read, and was passed over. */
export interface SkippedItem {
  /** What it seems to be. A `bundle` is PKCS#7 or PKCS#12 that could not be opened, and may hold anything. */
  readonly type:
    'certificate' | 'request' | 'crl' | 'privateKey' | 'publicKey' | 'parameters' | 'secretKey' | 'bundle' | 'other';
  /** The form in which it was found. */
  readonly format: FileFormat;
  /** Its place among the items of the file, or the entries of the store, from 1. */
  readonly position: number;
  /** Its alias in a key store, or a JWK's `kid`. */
  readonly alias?: string;
  /** The label of a PEM block of an unknown kind. */
  readonly label?: string;
  /** Whether a chain may begin with it, so that without it another certificate would pass for the leaf. */
  readonly isHead: boolean;
  /** Why. The message says which item it is, too. */
  readonly error: X509Error;
}

/** What to do about items that cannot be read. */
export interface SkipOptions {
  /**
   * Is told of each item that is passed over, and may throw to refuse the file. Without it there is one warning, and
   * the file is refused if the item is a CRL, the head of a chain, or a key that needs another password.
   */
  onSkip?: (item: SkippedItem) => void;
}

/** Where an item stands. `count` is the number of items there. */
export type Place = Omit<SkippedItem, 'error' | 'isHead'> & { count: number; isHead?: boolean };

const MAX_NAMED_IN_WARNING = 5;

/** Gives what a step reads, or the fault of that one item. A limit on the file, or a wrong argument, ends the work. */
export function attemptItem<Value>(step: () => Value): Value | X509Error {
  const result = attempt(step);
  if (result instanceof DerError) {
    return new X509Error('MALFORMED', `it is damaged: ${result.message}`, { cause: result });
  }
  if (!(result instanceof X509Error)) return result;
  // The limits of DER are those of one element, and damage can reach them.
  const isOwnFault = result instanceof ItemLimitError || result.cause instanceof DerError;
  const isOverLimit = result.code === 'LIMIT_EXCEEDED' && !isOwnFault;
  if (isOverLimit || result.code === 'INVALID_ARGUMENT') throw result;
  return result;
}

/** Makes the error for a PEM block whose contents are not the certificate or CRL that its label announces. */
export function mislabelled(announced: 'certificate' | 'crl'): X509Error {
  const noun = announced === 'crl' ? 'CRL' : announced;
  return new X509Error('MALFORMED', `the ${noun} is damaged, or is something else under that label`);
}

/** Describes an item that is passed over. Its error gains the alias, or the position if there are several items. */
export function skippedAt({ count, isHead = false, ...place }: Place, cause: X509Error): SkippedItem {
  const name = place.alias ? `the entry ${quote(place.alias)}` : `item ${place.position} of ${count}`;
  // The message about a password names its key already.
  const isNamed = cause instanceof PasswordError || (!place.alias && count === 1);
  return {
    ...place,
    isHead,
    error: isNamed ? cause : new X509Error(cause.code, `${name}: ${cause.message}`, { cause }),
  };
}

/** Tells whether an item is of a kind that no reader gives, so that its absence is no surprise. */
export function isForeign({ type }: Pick<SkippedItem, 'type'>): boolean {
  return type === 'secretKey' || type === 'other';
}

/** Tells whether the rest of a file means something else without an item, or the caller can open it after all. */
export function isIndispensable({ type, isHead, error }: SkippedItem, wantsCrls: boolean): boolean {
  return isHead || error instanceof PasswordError || (wantsCrls && (type === 'crl' || type === 'bundle'));
}

/** Tells the caller what was passed over. With nobody to tell, it refuses the file if `mustRefuse`, or else warns. */
export function reportSkipped(
  skipped: readonly SkippedItem[],
  { onSkip }: SkipOptions,
  mustRefuse: (item: SkippedItem) => boolean = () => false,
): void {
  if (onSkip) return skipped.forEach((item) => onSkip(item));
  const refused = skipped.find(mustRefuse);
  if (refused) throw refused.error;
  if (skipped.length === 0) return;
  const causes = skipped.slice(0, MAX_NAMED_IN_WARNING).map(({ error }) => error.message);
  if (skipped.length > causes.length) causes.push(`and ${skipped.length - causes.length} more`);
  warnOfSkipping(`part of a file: ${causes.join('; ')}`);
}

/** A warning is the one output of this package. Node lets a program catch it by its code, or turn it off. */
export function warnOfSkipping(what: string): void {
  const message = `Passing over ${what}`;
  const { process } = globalThis as { process?: { emitWarning?(message: string, options: { code: string }): void } };
  if (process?.emitWarning) process.emitWarning(message, { code: 'ANYCURVE_ITEM_SKIPPED' });
  else console.warn(message);
}
