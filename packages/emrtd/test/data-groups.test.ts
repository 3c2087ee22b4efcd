import { der } from '@anycurve/der';
import { describeWith, fromHex, toHex, utf8, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { readCom, readDg1, readDg11, readDg12 } from '../src/files/details.ts';
import { readDg2, readDg7 } from '../src/files/images.ts';
import { tlv } from '../src/tlv.ts';
import { dg2Of, face, faceRecord, JPEG, NEWER_DG2, text } from './files.ts';
import { refusal, TD1, TD3, vector } from './support.ts';

describe('DG1', () => {
  it('is read with the filling of the chip after it, and with a check digit that was printed wrong', () => {
    const file = tlv(0x61, text(0x5f1f, TD1.join('').replace('7408122', '7408123')));
    expect(readDg1(Uint8Array.of(...file, 0xff, 0xff))).toMatchObject({
      format: 'TD1',
      wrongCheckDigits: ['dateOfBirth', 'composite'],
    });
  });

  it.each([
    ['of no known size', tlv(0x61, text(0x5f1f, TD3[0]))],
    ['with an escape sequence', tlv(0x61, text(0x5f1f, TD3.join('').replace('ANNA', '\x1b[2J')))],
    ['without an MRZ', tlv(0x61, text(0x5f20, TD3.join('')))],
    ['that is cut short', tlv(0x61, text(0x5f1f, TD3.join(''))).subarray(0, 60)],
  ])('is refused %s', (_, file) => {
    expect(() => readDg1(file)).toThrow(refusal('MALFORMED', /^DG1 is damaged(?!.*ERIKSSON)/));
  });
});

describe('DG2', () => {
  const jp2 = fromHex('0000000c6a5020200d0a870a');

  it('gives every face of every template, past the feature points', () => {
    expect(readDg2(dg2Of(faceRecord(face(JPEG, 3), face(jp2)), faceRecord(face(fromHex('ff4fff51')))))).toEqual([
      { type: 'image/jpeg', bytes: JPEG, width: 240, height: 320 },
      { type: 'image/jp2', bytes: jp2, width: 240, height: 320 },
      { type: 'image/j2c', bytes: fromHex('ff4fff51'), width: 240, height: 320 },
    ]);
  });

  it('gives the whole image although the lengths are miscounted', () => {
    const record = faceRecord(face(JPEG));
    record[11] -= 8;
    record[17] -= 8;
    expect(readDg2(dg2Of(record))[0].bytes).toEqual(JPEG);
  });

  it('is read in the form of ISO/IEC 39794-5', () => {
    expect(readDg2(NEWER_DG2)).toEqual([{ type: 'image/jpeg', bytes: JPEG, width: 413, height: 531 }]);
  });

  it('may be larger than 64 kB, but not than the limit', () => {
    const sized = (length: number) => dg2Of(faceRecord(face(new Uint8Array(length))));
    expect(readDg2(sized(70_000))[0]).toMatchObject({ type: 'application/octet-stream', bytes: { length: 70_000 } });
    expect(() => readDg2(sized(2 ** 20))).toThrow(refusal('LIMIT_EXCEEDED'));
  });

  it.each([
    [/not a record of a face/, utf8('FIR\x00010\x00')],
    [/cut short/, faceRecord(face(JPEG)).subarray(0, 36)],
    [/no image/, faceRecord(face(new Uint8Array()))],
  ])('is refused as %s', (message, record) => {
    expect(() => readDg2(dg2Of(record))).toThrow(refusal('MALFORMED', message));
  });
});

describe('the optional data groups', () => {
  it('DG7 gives its images', () => {
    const file = tlv(0x67, der.integer(2), tlv(0x5f43, JPEG), tlv(0x5f43, fromHex('89504e47')));
    expect(readDg7(file).map(({ type }) => type)).toEqual(['image/jpeg', 'image/png']);
  });

  it('DG11 is read as in Doc 9303-10 appendix A', () => {
    const file = tlv(
      0x6b,
      tlv(0x5c, fromHex('5f0e5f115f425f125f13')),
      text(0x5f0e, 'SMITH<<JOHN<J'),
      text(0x5f11, 'ANYTOWN<MN'),
      text(0x5f42, '123 MAPLE RD<ANYTOWN<MN'),
      text(0x5f12, '1-612-555-1212'),
      text(0x5f13, 'TRAVEL<AGENT'),
    );
    expect(readDg11(file)).toMatchObject({
      ...{ fullName: 'SMITH, JOHN J', placeOfBirth: ['ANYTOWN', 'MN'], address: ['123 MAPLE RD', 'ANYTOWN', 'MN'] },
      ...{ telephone: '1-612-555-1212', profession: 'TRAVEL<AGENT', otherNames: [], dateOfBirth: undefined },
    });
  });

  it('DG11 may have national characters, spare fillers, packed dates, and names with or without their template', () => {
    const names = [text(0x5f0f, 'Öberg<<Åsa<<<'), text(0x5f0f, '李')];
    for (const list of [[tlv(0xa0, der.integer(2), ...names)], names]) {
      const file = tlv(0x6b, ...list, tlv(0x5f2b, fromHex('19740812')), text(0x5f42, '<A<<<B<'), tlv(0x5f16, JPEG));
      expect(readDg11(file)).toMatchObject({
        ...{ otherNames: ['Öberg, Åsa', '李'], dateOfBirth: '19740812', address: ['A', 'B'] },
        proofOfCitizenship: { type: 'image/jpeg' },
      });
    }
  });

  it('DG12 has each of its fields', () => {
    const file = tlv(
      0x6c,
      ...[text(0x5f19, 'Office'), text(0x5f26, '20240416'), tlv(0xa0, der.integer(1), text(0x5f1a, 'SMITH<<BRENDA'))],
      ...[text(0x5f1b, 'none'), text(0x5f1c, 'paid'), tlv(0x5f1d, JPEG), tlv(0x5f1e, fromHex('00'))],
      ...[tlv(0x5f55, fromHex('20240416093000')), text(0x5f56, 'P-7')],
    );
    expect(readDg12(file)).toMatchObject({
      ...{ issuingAuthority: 'Office', dateOfIssue: '20240416', otherPersons: ['SMITH, BRENDA'], endorsements: 'none' },
      ...{ taxOrExitRequirements: 'paid', frontImage: { bytes: JPEG }, rearImage: { bytes: fromHex('00') } },
      ...{ personalizationTime: '20240416093000', personalizationSystem: 'P-7' },
    });
  });
});

describeWith([vectors('emrtd')], "the BSI's reference data", () => {
  const read = (name: string) => vector(`bsi-tr03105-5/${name}.bin`);

  it('has its EF.COM', () => {
    expect(toHex(read('EF_COM'))).toBe('60175f0104303130375f36063034303030305c05617563766e');
    expect(readCom(read('EF_COM'))).toEqual({
      ldsVersion: '0107',
      unicodeVersion: '040000',
      dataGroups: ['DG1', 'DG2', 'DG3', 'DG4', 'DG14'],
    });
  });

  it('has its MRZ', () => {
    expect(readDg1(read('Datagroup1'))).toMatchObject({
      lines: ['P<D<<MUSTERMANN<<ERIKA<<<<<<<<<<<<<<<<<<<<<<', 'C11T002JM4D<<9608122F2310314<<<<<<<<<<<<<<<4'],
      ...{ issuingState: 'D', surname: 'MUSTERMANN', documentNumber: 'C11T002JM', wrongCheckDigits: [] },
    });
  });

  it('has a whole portrait, with the size that it declares', () => {
    const [{ bytes, ...portrait }, ...more] = readDg2(read('Datagroup2'));
    expect([portrait, more]).toEqual([{ type: 'image/jp2', width: 337, height: 449 }, []]);
    expect(toHex(bytes)).toMatch(/^0000000c6a502020.*ffd9$/);
  });
});
