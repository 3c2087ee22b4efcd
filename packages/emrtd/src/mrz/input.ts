// The machine-readable zone as a person types it or a scanner gives it, and the password that it holds.
import { IllegalArgumentError } from '@anycurve/spi';
import { type MrzFields, PacePassword } from '@anycurve/spi/pace';
import { EmrtdError, invalidArgument } from '../errors.ts';
import { FILLER, LAYOUTS, type Mrz, type MrzCheck, readMrz } from './fields.ts';

/** Ten times the longest MRZ. */
const MAX_TEXT_LENGTH = 900;

const PASSWORD_FIELDS: Partial<Record<MrzCheck, string>> = {
  documentNumber: 'document number',
  dateOfBirth: 'date of birth',
  dateOfExpiry: 'date of expiry',
};

/** The document number and the two dates, each with its check digit (Doc 9303-11 §4.3.2). */
const MRZ_INFORMATION = /^[A-Z0-9<]{9,23}\d[0-9<]{14}$/;
/** The second line of TD2 or TD3: number, nationality, date of birth, sex and date of expiry. */
const SECOND_LINE = /^.{10}[A-Z<]{3}[0-9<]{7}[FMX<][0-9<]{7}(.{8}|.{16})$/;

/** Splits text at white space, and at `\n` that a shell left as two characters. Text recognition sees `«` in `<<`. */
function piecesOf(text: string): string[] {
  if (typeof text !== 'string') throw invalidArgument('an MRZ must be a string');
  if (text.length > MAX_TEXT_LENGTH) throw new EmrtdError('INVALID_MRZ', 'the text is far too long for an MRZ');
  const plain = text
    .replace(/\\[nr]/g, ' ')
    .replaceAll('«', '<<')
    .replaceAll('‹', FILLER);
  if (/[^A-Za-z0-9<\s]/.test(plain)) throw new EmrtdError('INVALID_MRZ', 'an MRZ has only letters, digits and <');
  return plain.toUpperCase().split(/\s+/).filter(Boolean);
}

/** Joins the lines. Nobody counts the fillers after the name, so where the other lines are whole, those are mended. */
function joinLines(pieces: readonly string[]): string {
  for (const { format, lineCount, lineLength } of LAYOUTS) {
    const nameLine = format === 'TD1' ? 2 : 0;
    const lines = pieces.map((line, index) =>
      index === nameLine ? line.replace(/<+$/, '').padEnd(lineLength, FILLER) : line,
    );
    if (lines.length === lineCount && lines.every((line) => line.length === lineLength)) return lines.join('');
  }
  return pieces.join('');
}

function readChecked(text: string): Mrz {
  const mrz = readMrz(text);
  const wrong = mrz.wrongCheckDigits.flatMap((check) => PASSWORD_FIELDS[check] ?? []);
  if (wrong.length === 0) return mrz;
  throw new EmrtdError('INVALID_MRZ', `in the MRZ, the check digit does not fit the ${wrong.join(' or the ')}`);
}

/**
 * Reads a machine-readable zone of any size, in either case, with or without line ends and spaces.
 *
 * @throws An `EmrtdError`: `INVALID_MRZ` if it has no known size or a character that no MRZ has, or if the check digit
 *   of the document number or of a date is wrong; or `INVALID_ARGUMENT` if it is not a string. The other check digits
 *   do not guard the password, so wrong ones are only listed in `wrongCheckDigits`.
 * @example
 * ```ts
 * import { parseMrz } from '@anycurve/emrtd';
 *
 * const mrz = parseMrz(`P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<
 *                       L898902C36UTO7408122F1204159ZE184226B<<<<<10`);
 * console.log(mrz.surname, mrz.documentNumber, mrz.dateOfBirth); // ERIKSSON L898902C3 740812
 * ```
 */
export function parseMrz(text: string): Mrz {
  return readChecked(joinLines(piecesOf(text)));
}

/** Finds the password in a whole MRZ, in the lines of it that are not the name's, or in the three fields joined. */
function passwordIn(text: string): MrzFields | string {
  const joined = joinLines(piecesOf(text));
  if (SECOND_LINE.test(joined)) return readChecked(FILLER.repeat(joined.length) + joined);
  if (MRZ_INFORMATION.test(joined)) return joined;
  const [{ lineLength }] = LAYOUTS;
  return readChecked(joined.length === 2 * lineLength ? joined + FILLER.repeat(lineLength) : joined);
}

/**
 * Makes the password for PACE and BAC. It takes what {@link parseMrz} takes, the same without the line of the name,
 * the three fields joined with their check digits, or those fields by name.
 */
export function mrzPassword(mrz: string | MrzFields): PacePassword {
  try {
    return PacePassword.fromMrz(typeof mrz === 'string' ? passwordIn(mrz) : mrz);
  } catch (cause) {
    if (cause instanceof IllegalArgumentError) throw new EmrtdError('INVALID_MRZ', cause.message, { cause });
    throw cause;
  }
}
