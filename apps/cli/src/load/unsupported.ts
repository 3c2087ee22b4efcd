// What a file holds besides its items. x509 reports it, and a command must not pass over it in silence.
import { PasswordError, type SkippedItem } from '@anycurve/x509';
import { explain } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

/** Something that can be neither described nor converted, as `--json` shows it. */
export interface UnsupportedReport {
  /** `secret` is a symmetric key, and `pem` a PEM block of an unknown kind. */
  type: string;
  /** Its alias, or its PEM label. */
  name: string | null;
  position: number;
  code: string;
  reason: string;
}

const MAX_LISTED = 10;

/** Describes what was passed over. */
export function describeUnsupported({ type, alias, label, position, error }: SkippedItem): UnsupportedReport {
  const kind = label !== undefined ? 'pem' : type === 'secretKey' ? 'secret' : type;
  return { type: kind, name: alias ?? label ?? null, position, code: error.code, reason: explain(error) };
}

/** Names the first few, for a message. */
export function listUnsupported(skipped: readonly SkippedItem[]): string {
  const more = skipped.length > MAX_LISTED ? [`and ${skipped.length - MAX_LISTED} more`] : [];
  return [...skipped.slice(0, MAX_LISTED).map(nameOf), ...more].join(', ');
}

function nameOf(item: SkippedItem): string {
  const { type, alias, label, position, error } = item;
  const name = alias === undefined ? `at position ${position}` : `"${alias}"`;
  if (label !== undefined) return `the PEM block "${label}"`;
  if (type === 'secretKey') return `the secret key ${name}`;
  // The error that follows says what to do about it.
  if (isLocked(item)) return `the private key ${name}`;
  return explain(error).replace(/^(the entry ".*?"|item \d+ of \d+): (.*)/, '$1 ($2)');
}

/** Tells whether it is a key with a password of its own. */
export function isLocked({ error }: SkippedItem): boolean {
  return error instanceof PasswordError;
}

/** Tells whether it is of a kind that no command uses. */
export function isForeign({ type }: SkippedItem): boolean {
  return type === 'secretKey' || type === 'other';
}

/** Tells whether it is the entry that --alias names. */
export function isChosen(shell: Shell, { alias }: SkippedItem): boolean {
  return alias !== undefined && alias.toLowerCase() === shell.options.alias?.toLowerCase();
}

/** Tells whether it counts: it does not if --alias names another entry. */
export function isInScope(shell: Shell, item: SkippedItem): boolean {
  return shell.options.alias === undefined || item.alias === undefined || isChosen(shell, item);
}
