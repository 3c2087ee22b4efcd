// The fields of the machine-readable zone, in its three sizes (Doc 9303-4, -5 and -6, each §4.2.2).
import type { MrzFields } from '@anycurve/spi/pace';
import { checkDigit } from '@anycurve/spi/pace/internal';
import { EmrtdError } from '../errors.ts';

/** TD3 is a passport's two lines of 44. TD1 is a card's three lines of 30, and TD2 a larger card's two of 36. */
export type MrzFormat = 'TD1' | 'TD2' | 'TD3';

/** What a check digit covers. */
export type MrzCheck = 'documentNumber' | 'dateOfBirth' | 'dateOfExpiry' | 'optionalData' | 'composite';

/** A machine-readable zone. Dates are YYMMDD, with `<` for what is unknown. Other fields have lost their fillers. */
export interface Mrz extends MrzFields {
  /** The size. */
  format: MrzFormat;
  /** The lines, with their fillers. */
  lines: string[];
  /** `P` or another code that begins with it for a passport; one that begins with `A`, `C` or `I` for a card. */
  documentCode: string;
  /** The state or organization, as three letters; but Germany is `D`. */
  issuingState: string;
  /** The primary identifier of the holder. */
  surname: string;
  /** The secondary identifier, with spaces between its parts. It can be empty. */
  givenNames: string;
  /** The holder's nationality, spelt as `issuingState` is. */
  nationality: string;
  /** `F`, `M`, or `X` where it is unspecified. */
  sex: string;
  /** What the issuer added, such as a personal number. */
  optionalData: string;
  /** What the issuer added on the second line of TD1. It is empty in the other sizes. */
  optionalData2: string;
  /** The check digits that do not fit their fields. */
  wrongCheckDigits: MrzCheck[];
}

/** From one position up to another, counted from 0 through all lines. A field's check digit stands at its end. */
type Span = readonly [start: number, end: number];

interface Layout {
  format: MrzFormat;
  lineCount: number;
  lineLength: number;
  name: Span;
  number: Span;
  nationality: Span;
  birth: Span;
  sex: Span;
  expiry: Span;
  optional: Span;
  optional2: Span;
  /** What the last check digit covers. That digit stands at the end of the last span. */
  composite: readonly Span[];
}

// prettier-ignore
const TD1: Layout = {
  format: 'TD1', lineCount: 3, lineLength: 30,
  number: [5, 14], optional: [15, 30],
  birth: [30, 36], sex: [37, 38], expiry: [38, 44], nationality: [45, 48], optional2: [48, 59],
  name: [60, 90],
  composite: [[5, 37], [38, 45], [48, 59]],
};

/** TD2 and TD3 differ only in the room for the name and the optional data, which has a check digit in TD3. */
function twoLines(format: MrzFormat, lineLength: number, optionalEnd: number): Layout {
  const below = (start: number, end: number): Span => [lineLength + start, lineLength + end];
  return {
    format,
    lineCount: 2,
    lineLength,
    name: [5, lineLength],
    number: below(0, 9),
    nationality: below(10, 13),
    birth: below(13, 19),
    sex: below(20, 21),
    expiry: below(21, 27),
    optional: below(28, optionalEnd),
    optional2: [0, 0],
    composite: [below(0, 10), below(13, 20), below(21, lineLength - 1)],
  };
}

/** The three sizes. */
export const LAYOUTS: readonly Layout[] = [TD1, twoLines('TD2', 36, 35), twoLines('TD3', 44, 42)];

/** Gives the size whose lines, joined, are as long as the text. */
export function layoutOf(text: string): Layout | undefined {
  return LAYOUTS.find(({ lineCount, lineLength }) => lineCount * lineLength === text.length);
}

/** What stands in every position that holds nothing else. */
export const FILLER = '<';
/** Whether a check digit is right. For a field that is all fillers it may be a filler too. */
function fits(field: string, digit: string): boolean {
  return digit === checkDigit(field) || /^<+$/.test(field + digit);
}

/** Turns fillers into the spaces between words. */
export function words(field: string): string {
  return field.split(FILLER).filter(Boolean).join(' ');
}

function unfilled(field: string): string {
  return field.replace(/<+$/, '');
}

/**
 * A number of more than nine characters has a filler for its check digit. The rest of it begins the optional data,
 * followed by the check digit and a filler (Doc 9303-5 §4.2.2.3, note j).
 */
function readNumber(principal: string, digit: string, optional: string): [string, boolean, string] {
  const overflow = digit === FILLER ? /^([^<]+)(\d)(?:<(.*))?$/.exec(optional) : null;
  if (overflow === null) return [unfilled(principal), fits(principal, digit), optional];
  const [, rest, lastDigit, remainder = ''] = overflow;
  // Some issuers count the filler in the middle, and some do not.
  return [principal + rest, fits(principal + rest, lastDigit) || fits(principal + digit + rest, lastDigit), remainder];
}

/** Reads the characters of all lines, joined. Wrong check digits are listed in the result, and not refused. */
export function readMrz(text: string): Mrz {
  const layout = layoutOf(text);
  if (layout === undefined) {
    throw new EmrtdError(
      'INVALID_MRZ',
      `an MRZ has 2 lines of 44 or 36 characters or 3 of 30, not ${text.length} in all`,
    );
  }
  const { format, lineCount, lineLength, number, birth, expiry, optional, composite } = layout;
  const field = ([start, end]: Span): string => text.slice(start, end);
  const isRight = (...spans: Span[]): boolean => fits(spans.map(field).join(''), text[spans[spans.length - 1][1]]);
  const [documentNumber, numberIsRight, optionalData] = readNumber(field(number), text[number[1]], field(optional));
  const checks: Record<MrzCheck, boolean> = {
    documentNumber: numberIsRight,
    dateOfBirth: isRight(birth),
    dateOfExpiry: isRight(expiry),
    optionalData: format !== 'TD3' || isRight(optional),
    composite: isRight(...composite),
  };
  const [surname, ...givenNames] = field(layout.name).split(FILLER + FILLER);
  return {
    format,
    lines: Array.from({ length: lineCount }, (_, index) => field([index * lineLength, (index + 1) * lineLength])),
    documentCode: unfilled(field([0, 2])),
    issuingState: unfilled(field([2, 5])),
    surname: words(surname),
    givenNames: words(givenNames.join(FILLER)),
    documentNumber,
    nationality: unfilled(field(layout.nationality)),
    dateOfBirth: field(birth),
    sex: field(layout.sex).replace(FILLER, 'X'),
    dateOfExpiry: field(expiry),
    optionalData: unfilled(optionalData),
    optionalData2: unfilled(field(layout.optional2)),
    wrongCheckDigits: (Object.keys(checks) as MrzCheck[]).filter((name) => !checks[name]),
  };
}
