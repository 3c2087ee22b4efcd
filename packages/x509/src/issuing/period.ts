import { invalidArgument } from '../errors.ts';
import { is } from '../options.ts';

/** Refuses two times that are not dates or are out of order. */
export function checkPeriod(times: Readonly<Record<string, Date>>): void {
  const [[startName, start], [endName, end]] = Object.entries(times);
  const [expected, isValid] = is.date;
  for (const [name, time] of Object.entries(times)) {
    if (!isValid(time)) throw invalidArgument(`${name} must be ${expected}`);
  }
  if (end < start) throw invalidArgument(`${endName} is before ${startName}`);
}
