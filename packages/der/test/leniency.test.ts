import { fromHex, toHex } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { der, DER_LIMITS, DerError, DerReader, LENIENT, primitiveTag, Tag } from '../src/index.ts';

type Read = (reader: DerReader) => unknown;
const leniently = (hex: string, read: Read) => DerReader.parse(fromHex(hex), read, LENIENT);
const integers: Read = (reader) => reader.sequenceOf((items) => items.integer());
const octets: Read = (reader) => toHex(reader.octetString());
const bits: Read = (reader) => toHex(reader.bitString().bytes);
const timeOf = (text: string, tag: number) => toHex(der.string(text, Tag.IA5_STRING, tag));

describe('a lenient reader', () => {
  it.each<[string, string, Read, unknown]>([
    ['a long-form length', '308103 020105', integers, [5n]],
    ['a padded length', '308400000003 020105', integers, [5n]],
    ['an indefinite length', '3080 020100 020105 0000', integers, [0n, 5n]],
    ['nested indefinite lengths', '3080 3080 020105 0000 3000 0000', (r) => r.sequenceOf(integers), [[5n], []]],
    ['a BOOLEAN of 01', '010101', (r) => r.boolean(), true],
    ['a padded INTEGER', '0204 00000080', (r) => r.integer(), 128n],
    ['a padded negative INTEGER', '0203 ffff80', (r) => r.integer(), -128n],
    ['an INTEGER without its sign byte', '0202 ff80', (r) => r.unsignedInteger(), 0xff80n],
    ['a padded secret', '0203 000080', (r) => toHex(r.unsignedBytes()), '80'],
    ['unused bits that are set', '0302 05a7', bits, 'a0'],
    ['zero bits counted as unused', '0302 05a0', (r) => toHex(r.bitStringBytes()), 'a0'],
    ['an OCTET STRING in pieces', '2480 040101 2403040102 0000', octets, '0102'],
    ['a BIT STRING in pieces', '2308 03020001 03020420', bits, '0120'],
    ['IMPLICIT text in pieces', 'a206 040161 040162', (r) => r.string(Tag.IA5_STRING, primitiveTag(2)), 'ab'],
    ['text that is cut inside a character', '2c06 0c01c3 0c01a9', (r) => r.string(), 'é'],
    ['padding and a line end', '040101 00ff0d0a1a', octets, '01'],
  ])('takes %s, which the default refuses', (_, hex, read, value) => {
    expect(leniently(hex, read)).toEqual(value);
    expect(() => DerReader.parse(fromHex(hex), read)).toThrow(DerError);
  });

  it.each([
    ['2501010000Z', Tag.UTC_TIME, '2025-01-01T00:00:00.000Z'],
    ['250101000000+0130', Tag.UTC_TIME, '2024-12-31T22:30:00.000Z'],
    ['4912312330-0100', Tag.UTC_TIME, '2050-01-01T00:30:00.000Z'],
    ['202501010000Z', Tag.GENERALIZED_TIME, '2025-01-01T00:00:00.000Z'],
    ['20250101000001.5Z', Tag.GENERALIZED_TIME, '2025-01-01T00:00:01.500Z'],
    ['20250101000001,999999-05', Tag.GENERALIZED_TIME, '2025-01-01T05:00:01.999Z'],
  ])('reads the time %s', (text, tag, iso) => {
    expect(leniently(timeOf(text, tag), (r) => r.time().toISOString())).toBe(iso);
    expect(() => new DerReader(fromHex(timeOf(text, tag))).time()).toThrow(DerError);
  });

  it.each<[string, string, Read]>([
    ['a time without a zone', timeOf('20250101000000', Tag.GENERALIZED_TIME), (r) => r.time()],
    ['a day that does not exist', timeOf('2502300000Z', Tag.UTC_TIME), (r) => r.time()],
    ['an offset of a day', timeOf('250101000000+2400', Tag.UTC_TIME), (r) => r.time()],
    ['a missing end marker', '3080 020105', integers],
    ['an end marker with contents', '3080 000100 0000', integers],
    ['a primitive of indefinite length', '0480 0000', octets],
    ['a piece of another type', '2403 020105', octets],
    ['unused bits in the middle', '2308 03020410 03020020', bits],
    ['a key whose unused bits are set', '0302 01ff', (r) => r.bitStringBytes()],
    ['a constructed INTEGER', '2203 020105', (r) => r.integer()],
    ['an empty INTEGER', '0200', (r) => r.unsignedInteger()],
    ['a padded arc', '0603 2a8001', (r) => r.oid()],
    ['padding inside a SEQUENCE', '3004 020105 00', integers],
    ['other data after the end', '040101 00 01', octets],
  ])('still refuses %s', (_, hex, read) => expect(() => leniently(hex, read)).toThrow(DerError));

  it('limits nesting', () => {
    const nested = (open: string, depth: number) => open.repeat(depth) + '0000'.repeat(depth);
    const overLimit = expect.objectContaining({ code: 'DER_LIMIT_EXCEEDED' });
    expect(leniently(nested('2480', DER_LIMITS.pieceDepth), octets)).toBe('');
    expect(() => leniently(nested('2480', DER_LIMITS.pieceDepth + 2), octets)).toThrow(overLimit);
    expect(() => leniently(nested('3080', DER_LIMITS.depth + 1), (r) => r.skip())).toThrow(overLimit);
  });

  it('gives an element as it came, or reframed', () => {
    const ber = '30802c800c016100000000';
    expect(leniently(ber, (r) => toHex(r.element()))).toBe(ber);
    expect(leniently(ber, (r) => toHex(r.reframedElement()))).toBe('30030c0161');
  });
});

it('a message about tags tells primitive from constructed', () => {
  expect(() => new DerReader(fromHex('a100')).skip(primitiveTag(1))).toThrow(
    'expected primitive [1], but found constructed [1]',
  );
  expect(() => new DerReader(fromHex('2400')).octetString()).toThrow('found constructed OCTET STRING');
});
