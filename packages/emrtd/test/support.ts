import { readFileSync } from 'node:fs';
import { vectorPath } from '@anycurve/testing';
import { expect } from 'vitest';

/** A file of the vectors for passports. */
export const vector = (path: string) => Uint8Array.from(readFileSync(vectorPath('emrtd', path)));

/** Matches an error of this package. */
export const refusal = (code: string, message: RegExp = /./) =>
  expect.objectContaining({ name: 'EmrtdError', code, message: expect.stringMatching(message) });

/** The specimens of Doc 9303 parts 4, 5 and 6. */
export const TD3 = ['P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<', 'L898902C36UTO7408122F1204159ZE184226B<<<<<10'];
export const TD2 = ['I<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<', 'D231458907UTO7408122F1204159<<<<<<<6'];
export const TD1 = [
  'I<UTOD231458907<<<<<<<<<<<<<<<',
  '7408122F1204159UTO<<<<<<<<<<<6',
  'ERIKSSON<<ANNA<MARIA<<<<<<<<<<',
];
