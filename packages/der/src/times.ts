import { isDate } from '@anycurve/internal/arguments';
import { requireArgument } from './arguments.ts';
import { DerError } from './errors.ts';
import { respellTime } from './leniency.ts';
import { Tag } from './tags.ts';

const LETTER_Z = 0x5a;
const DIGIT_ZERO = 0x30;

/** Reads a time in the profile of RFC 5280 §4.1.2.5: in UTC, with seconds and no fraction. */
export function decodeTime(bytes: Uint8Array, start: number, end: number, tag: number): Date {
  const yearDigits = tag === Tag.UTC_TIME ? 2 : 4;
  if (end - start !== yearDigits + 11 || bytes[end - 1] !== LETTER_Z) throw invalid();
  const written = decimal(bytes, start, yearDigits);
  // §4.1.2.5.1: a year of two digits is from 1950 to 2049.
  const year = yearDigits === 4 ? written : written + (written < 50 ? 2000 : 1900);
  const month = decimal(bytes, end - 11, 2) - 1;
  const day = decimal(bytes, end - 9, 2);
  const hour = decimal(bytes, end - 7, 2);
  const minute = decimal(bytes, end - 5, 2);
  const second = decimal(bytes, end - 3, 2);
  if (hour > 23 || minute > 59 || second > 59) throw invalid();
  const time = new Date(((hour * 60 + minute) * 60 + second) * 1000);
  time.setUTCFullYear(year, month, day);
  // A day or month that does not exist rolls over into another month.
  if (time.getUTCMonth() !== month) throw invalid();
  return time;
}

/** Reads a time in any spelling that has one meaning. A fraction is cut to milliseconds. */
export function decodeTimeLeniently(bytes: Uint8Array, start: number, end: number, tag: number): Date {
  const isUsual = end - start === (tag === Tag.UTC_TIME ? 13 : 15) && bytes[end - 1] === LETTER_Z;
  if (isUsual) return decodeTime(bytes, start, end, tag);
  const respelt = respellTime(bytes.subarray(start, end), tag);
  if (!respelt) throw new DerError('DER_INVALID_VALUE', 'a time is not a date with hours, minutes and a time zone');
  return new Date(decodeTime(respelt.spelling, 0, respelt.spelling.length, tag).getTime() + respelt.shift);
}

function decimal(bytes: Uint8Array, start: number, digits: number): number {
  let value = 0;
  for (let i = start; i < start + digits; i++) {
    const digit = bytes[i] - DIGIT_ZERO;
    if (digit < 0 || digit > 9) throw invalid();
    value = value * 10 + digit;
  }
  return value;
}

/** Gives the text of a GeneralizedTime, dropping milliseconds. */
export function timeDigits(time: Date): string {
  const year = isDate(time) ? time.getUTCFullYear() : NaN;
  requireArgument(year >= 0 && year <= 9999, 'a time', 'a Date in the years 0 to 9999');
  return `${time.toISOString().slice(0, 19).replace(/\D/g, '')}Z`;
}

function invalid(): DerError {
  return new DerError('DER_INVALID_VALUE', 'a time is not a real date in the form YYMMDDHHMMSSZ or YYYYMMDDHHMMSSZ');
}
