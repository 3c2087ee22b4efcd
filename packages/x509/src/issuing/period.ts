import { X509Error } from '../errors.ts';

/** Refuses two times that are not dates or are out of order. */
export function checkPeriod(times: Readonly<Record<string, Date>>): void {
  const [[startName, start], [endName, end]] = Object.entries(times);
  for (const [name, time] of Object.entries(times)) {
    if (!(time instanceof Date) || Number.isNaN(time.getTime())) {
      throw new X509Error('INVALID_ARGUMENT', `${name} must be a valid Date`);
    }
  }
  if (end < start) throw new X509Error('INVALID_ARGUMENT', `${endName} is before ${startName}`);
}
