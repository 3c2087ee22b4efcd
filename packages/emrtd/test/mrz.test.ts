import { createHash } from 'node:crypto';
import { describeWith, readVectorJson, toHex, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { parseMrz } from '../src/index.ts';
import { readMrz } from '../src/mrz/fields.ts';
import { mrzPassword } from '../src/mrz/input.ts';
import { refusal, TD1, TD2, TD3 } from './support.ts';

const sha1 = (text: string) => createHash('sha1').update(text).digest('hex');
const passwordOf = (mrz: Parameters<typeof mrzPassword>[0]) => toHex(mrzPassword(mrz).key.getEncoded()!);
const changed = (text: string, index: number, to: string) => text.slice(0, index) + to + text.slice(index + to.length);

describe('the machine-readable zone', () => {
  it.each([
    ['TD1', TD1, 'I', 'D23145890', ''],
    ['TD2', TD2, 'I', 'D23145890', ''],
    ['TD3', TD3, 'P', 'L898902C3', 'ZE184226B'],
  ])('is read in size %s', (format, lines, documentCode, documentNumber, optionalData) => {
    expect(parseMrz(lines.join('\n'))).toEqual({
      ...{ format, lines, documentCode, documentNumber, optionalData, optionalData2: '' },
      ...{ issuingState: 'UTO', nationality: 'UTO', surname: 'ERIKSSON', givenNames: 'ANNA MARIA', sex: 'F' },
      ...{ dateOfBirth: '740812', dateOfExpiry: '120415', wrongCheckDigits: [] },
    });
  });

  it.each([[TD1], [TD2], [TD3]])('is read as it is typed or scanned', (lines) => {
    const spellings = [
      lines.join(''),
      ` ${lines.join('\r\n')}\r\n`,
      lines.join(' ').toLowerCase(),
      lines.join('\\n'),
      lines.join('').replace(/.{7}/g, '$& '),
      lines.join('\n').replaceAll('<<', '«'),
      lines.join('\n').replace(/MARIA<+/, 'MARIA'),
      lines.join('\n').replace('MARIA', 'MARIA<<<'),
    ];
    for (const text of spellings) expect(parseMrz(text).lines).toEqual(lines);
  });

  it.each([
    [44, ['documentNumber', 'composite']],
    [57, ['dateOfBirth', 'composite']],
    [65, ['dateOfExpiry', 'composite']],
    [72, ['optionalData', 'composite']],
    [87, ['composite']],
  ])('notices a change at position %i', (index, wrong) => {
    expect(readMrz(changed(TD3.join(''), index, '2')).wrongCheckDigits).toEqual(wrong);
  });

  it('takes fillers in a date, for the sex, and for the check digit of an empty field', () => {
    const mrz = parseMrz(`${TD3[0]}\nL898902C36UTO74<<<<1<1204159<<<<<<<<<<<<<<<0`);
    expect(mrz).toMatchObject({ dateOfBirth: '74<<<<', sex: 'X', optionalData: '' });
    expect(mrz.wrongCheckDigits).not.toContain('optionalData');
    expect(passwordOf(mrz.lines.join(''))).toBe(sha1('L898902C3674<<<<11204159'));
  });

  it('joins a long document number, whichever way its check digit counts the filler', () => {
    const card = (overflow: string) => parseMrz(changed(TD1.join(''), 14, overflow));
    expect(card('<7349<AB')).toMatchObject({ documentNumber: 'D23145890734', optionalData: 'AB' });
    expect(card('<AB15').documentNumber).toBe('D23145890AB1');
    expect(card('<AB11').documentNumber).toBe('D23145890AB1');
    expect(() => card('<7348')).toThrow(refusal('INVALID_MRZ', /document number/));
  });

  it('gives one password for the whole, the lines that matter, and the fields', () => {
    const fields = { documentNumber: 'D23145890', dateOfBirth: '740812', dateOfExpiry: '120415' };
    const information = 'D23145890774081221204159';
    for (const mrz of [TD1.join('\n'), TD1.slice(0, 2).join('\n'), TD2.join(''), TD2[1], information, fields]) {
      expect(passwordOf(mrz)).toBe(sha1(information));
    }
    expect(passwordOf(TD3[1])).toBe(sha1('L898902C3674081221204159'));
  });

  it.each([
    [changed(TD3.join(''), 45, '7'), /document number/],
    [changed(TD3[1], 14, '5'), /date of birth/],
    [changed(TD1.join(''), 39, '3'), /date of expiry/],
    ['L898902C3674081221204158', /check digit/],
    [TD3.join('').slice(1), /not 87/],
    [changed(TD3.join(''), 7, 'É'), /only letters/],
    [TD3.join('').repeat(20), /too long/],
  ])('refuses a wrong one, and does not repeat it', (text, message) => {
    expect(() => mrzPassword(text)).toThrow(refusal('INVALID_MRZ', message));
    expect(() => mrzPassword(text)).toThrow(refusal('INVALID_MRZ', /^(?!.*(\d{4}|[A-Z]{4}))/));
  });
});

describeWith([vectors('emrtd')], 'the zones of Doc 9303-11 appendix D', () => {
  it('give their passwords', () => {
    const { mrz } = readVectorJson<{ mrz: { lines: string[]; mrzInformation: string }[] }>('emrtd/icao9303/bac.json');
    expect(mrz.map(({ lines }) => passwordOf(lines.join('\n')))).toEqual(mrz.map((one) => sha1(one.mrzInformation)));
    expect(mrz).toHaveLength(4);
  });
});
