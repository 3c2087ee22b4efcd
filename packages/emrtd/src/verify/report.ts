import { attempt, type EmrtdError } from '../errors.ts';
import type { Check, CheckName, Warning, WarningCode } from './verdict.ts';

/** What a check gives if it could not be made. */
export interface NotChecked {
  notChecked: string;
}

/** Gathers the checks and warnings of one verification. */
export class Report {
  readonly checks: Check[] = [];
  readonly warnings: Warning[] = [];

  /** Makes a check, which says what it found, or why it could not be made, or throws. Tells whether it passed. */
  check(name: CheckName, run: () => string | NotChecked): boolean {
    const result = attempt(run);
    if (typeof result === 'string') this.checks.push({ name, status: 'passed', message: result });
    else if ('notChecked' in result) this.checks.push({ name, status: 'not-checked', message: result.notChecked });
    else this.fail(name, result);
    return typeof result === 'string';
  }

  /** Records a check that failed. */
  fail(name: CheckName, { code, message }: EmrtdError): void {
    this.checks.push({ name, status: 'failed', code, message });
  }

  /** Adds a warning, unless it is there already. */
  warn(code: WarningCode, message: string): void {
    if (!this.warnings.some((warning) => warning.message === message)) this.warnings.push({ code, message });
  }

  /** The first check that failed. That of validity comes last, so that a mere expiry never hides a forgery. */
  get failure(): Required<Check> | undefined {
    const failed = this.checks.filter((check): check is Required<Check> => check.status === 'failed');
    return failed.find(({ code }) => code !== 'EXPIRED' && code !== 'NOT_YET_VALID') ?? failed.at(0);
  }
}
