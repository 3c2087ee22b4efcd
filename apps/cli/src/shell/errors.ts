import { getSystemErrorMap } from 'node:util';
import { isError } from '@anycurve/internal/arguments';
import { printable } from '@anycurve/internal/text';
import type { Io } from './io.ts';

/** Bad usage or input, which ends the command with status 2. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';
  readonly code: string = 'BAD_USAGE';
}

/** A check that said no, which ends the command with status 1. */
export class CheckFailedError extends Error {
  override readonly name: string = 'CheckFailedError';
  readonly code: string = 'CHECK_FAILED';
}

/**
 * The libraries name their options; here the user has flags. Secrets that were typed in the wrong place are hidden.
 * A message may pass through these several times, so none may match its own result and add to it.
 */
const REWORDINGS: [RegExp, string][] = [
  [/`?\ballowWeak\b`?/g, '--allow-weak'],
  [/`?\ballowLegacy\b`?/g, '--allow-legacy'],
  [/\bthe option (format|hash|pss)\b/g, '--$1'],
  [/\bmaxIterations\b/g, '--max-iterations'],
  [/made or stored with \{ decrypt: true \}/g, 'made with --decrypt'],
  [/\(give the certificate\)/g, '(give --cert)'],
  [/\ballowLocalAddresses\b/g, '--allow-local-addresses'],
  [/\bread it with readItems\b/g, 'see "anycurve inspect"'],
  [/\bmaxKeys\b/g, '--max-keys'],
  [/\bmaxEntries\b/g, '--max-entries'],
  [/\bmaxExpandedBytes\b/g, '--max-expanded-bytes'],
  [/\breplaceSignatures\b/g, '--replace-signatures'],
  [/\bcipherSuites\b/g, '--cipher-suites'],
  [/\bsignatureSchemes\b/g, '--signature-schemes'],
  [/\bextendedMasterSecret\b/g, '--extended-master-secret'],
  [/\btls12Provider\b/g, '--tls12-in-token'],
  [/-----BEGIN [A-Z ]*PRIVATE KEY-----(?:\s|\\[nr])*[\w+/-]{4}[^]*/, '(a private key, where a file name belongs)'],
  [/\bM[CEHI][\w+/]{60,}=*|\bLS0tLS1CRUdJT[\w+/]+=*|\{\s*"[^]*"d"\s*:[^]*\}/g, '(a key, where a file name belongs)'],
  [/\b(pin(?:[-_]?value)?)=[^&;']*?(?=: |[&;']|$)/gi, '$1=***'],
  [/\b[A-Z\d]+<[A-Z\d<]{7,}|\b[A-Z\d<]{10}[A-Z<]{3}\d{7}[FMX]\d{7}[A-Z\d<]*/gi, '(a line of an MRZ)'],
  [/\bpass:(?!TEXT\b)[^']*?(?=: |'|$)/g, 'pass:***'],
];

/** The `code` of anything that was thrown, if it has one. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** An error and its causes, outermost first. */
export function causesOf(error: unknown): Error[] {
  return isError(error) ? [error, ...causesOf(error.cause)] : [];
}

/** Says what went wrong in one line that is safe to show. */
export function explain(error: unknown): string {
  if (error instanceof AggregateError) return explain(error.errors[0]);
  const { errno = 0, message = String(error) } = error as NodeJS.ErrnoException;
  const text = getSystemErrorMap().get(errno)?.[1] ?? message;
  return printable(REWORDINGS.reduce((result, [pattern, words]) => result.replace(pattern, words), text));
}

/** Runs a step, and puts the name of the file or option that it works on before the message of a refusal. */
export async function blaming<Value>(name: string, step: () => Value | Promise<Value>): Promise<Value> {
  try {
    return await step();
  } catch (cause) {
    if (codeOf(cause) === undefined) throw cause;
    const Kind = cause instanceof CheckFailedError ? CheckFailedError : UsageError;
    const [prefix, message] = [`${name || '""'}: `, explain(cause)];
    // A step may read the same file again, which names it too.
    throw new Kind(message.startsWith(prefix) ? message : prefix + message, { cause });
  }
}

/** Tells whether whoever read the output has seen enough, as `head` does. That is no failure. */
export function isReaderGone(error: unknown): boolean {
  return codeOf(error) === 'EPIPE';
}

/** Tells the user why the command failed, and gives the exit status. */
export function reportError(error: unknown, io: Io): number {
  const code = codeOf(error);
  if (isReaderGone(error)) return 0;
  if (code === 'commander.help') return 2;
  if (code?.startsWith('commander.')) (error as Error).message = rewordUsage((error as Error).message);
  io.stderr.write(`anycurve: ${code === undefined ? 'internal error: ' : ''}${explain(error)}\n`);
  if (io.env.ANYCURVE_DEBUG) for (const { stack } of causesOf(error)) io.stderr.write(`${stack}\n`);
  return error instanceof CheckFailedError ? 1 : 2;
}

function rewordUsage(message: string): string {
  return `${message.replace(/^error: |\.$/g, '').replace('\n(Did you mean', ' (did you mean')}; see --help`;
}
