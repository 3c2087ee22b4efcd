import { includeAlgorithms } from '../algorithms/include.ts';
import { sha1 } from '../algorithms/index.ts';
import { MessageDigest } from '../api/message-digest.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { type SecretKey, SecretKeySpec } from '../keys/key.ts';
import { checkDigit } from './check-digit.ts';

/** The kinds of password, in the order of their references 1 to 4 (Doc 9303-11 §4.4.4.1, BSI TR-03110-3). */
export const PASSWORD_KINDS = ['MRZ', 'CAN', 'PIN', 'PUK'] as const;

const DOCUMENT_NUMBER_LENGTH = 9;

/** The three fields of the machine-readable zone that make a password, without their check digits. */
export interface MrzFields {
  /** The document number. */
  documentNumber: string;
  /** The date of birth, as YYMMDD. */
  dateOfBirth: string;
  /** The date of expiry, as YYMMDD. */
  dateOfExpiry: string;
}

function requireText(text: string, pattern: RegExp, rule: string): string {
  if (typeof text === 'string' && pattern.test(text)) return text;
  throw new IllegalArgumentError(rule);
}

function withCheckDigit(field: string): string {
  return field + checkDigit(field);
}

function latin1(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/**
 * What the terminal and the chip both know. Logging it shows no secret.
 *
 * @example
 * ```ts
 * import { PacePassword } from '@anycurve/spi/pace';
 *
 * const typed = PacePassword.fromMrz({ documentNumber: 'T22000129', dateOfBirth: '640812', dateOfExpiry: '101031' });
 * const scanned = PacePassword.fromMrz('T22000129364081251010318');
 * console.log(typed.kind, typed.key.equals(scanned.key)); // MRZ true
 * ```
 */
export class PacePassword {
  /** Where the password comes from. */
  readonly kind: 'MRZ' | 'CAN' | 'PIN' | 'PUK';
  /** The encoded password (Doc 9303-11 §9.7.3). Destroy it to wipe the password. */
  readonly key: SecretKey;

  private constructor(kind: PacePassword['kind'], encoded: Uint8Array) {
    this.kind = kind;
    this.key = new SecretKeySpec(encoded, 'PACE');
    encoded.fill(0);
  }

  /**
   * Takes the fields of the machine-readable zone, or the three joined, each followed by its check digit.
   *
   * @throws An `IllegalArgumentError` for a field of the wrong form, or a wrong check digit.
   */
  static fromMrz(mrz: MrzFields | string): PacePassword {
    const { documentNumber, dateOfBirth, dateOfExpiry } =
      typeof mrz === 'string' ? PacePassword.#split(mrz) : { ...mrz };
    requireText(documentNumber, /^[a-z0-9<]{1,23}$/i, 'a document number has 1 to 23 letters, digits and fillers');
    const dates = [dateOfBirth, dateOfExpiry].map((date) => requireText(date, /^[0-9<]{6}$/, 'a date is YYMMDD'));
    const number = documentNumber.toUpperCase().padEnd(DOCUMENT_NUMBER_LENGTH, '<');
    const information = [number, ...dates].map(withCheckDigit).join('');
    if (typeof mrz === 'string' && mrz.toUpperCase() !== information) {
      throw new IllegalArgumentError('a check digit of the MRZ information is wrong');
    }
    includeAlgorithms(sha1);
    return new PacePassword('MRZ', MessageDigest.getInstance('SHA-1').digest(latin1(information)));
  }

  /**
   * Takes the card access number that is printed on the document.
   *
   * @throws An `IllegalArgumentError` unless it is 1 to 64 printable Latin-1 characters.
   */
  static fromCan(can: string): PacePassword {
    return PacePassword.#fromText('CAN', can);
  }

  /**
   * Takes the holder's PIN.
   *
   * @throws An `IllegalArgumentError` unless it is 1 to 64 printable Latin-1 characters.
   */
  static fromPin(pin: string): PacePassword {
    return PacePassword.#fromText('PIN', pin);
  }

  /**
   * Takes the key that unblocks the PIN.
   *
   * @throws An `IllegalArgumentError` unless it is 1 to 64 printable Latin-1 characters.
   */
  static fromPuk(puk: string): PacePassword {
    return PacePassword.#fromText('PUK', puk);
  }

  static #fromText(kind: PacePassword['kind'], text: string): PacePassword {
    requireText(text, /^[ -~\xa0-\xff]{1,64}$/, `a ${kind} is a string of 1 to 64 printable Latin-1 characters`);
    return new PacePassword(kind, latin1(text));
  }

  static #split(information: string): MrzFields {
    return {
      documentNumber: information.slice(0, -15),
      dateOfBirth: information.slice(-14, -8),
      dateOfExpiry: information.slice(-7, -1),
    };
  }
}
