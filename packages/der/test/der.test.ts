import { isUtf8 } from 'node:buffer';
import { describeWith, fromHex, openssl, program, toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { berToDer, constructedTag, der, DER_LIMITS, DerReader, primitiveTag, Tag } from '../src/index.ts';

type Method = (reader: DerReader) => unknown;
const read = (hex: string, method: Method) => DerReader.parse(fromHex(hex), method);
const ascii = (tag: number, text: string) => toHex(der.element(tag, [Buffer.from(text)]));
const withCode = (code: string) => expect.objectContaining({ name: 'DerError', code });
const nested = (depth: number): Uint8Array => der.sequence(depth > 1 && nested(depth - 1));

describe('known encodings', () => {
  it.each([
    [0n, '020100'],
    [127n, '02017f'],
    [128n, '02020080'],
    [-1n, '0201ff'],
    [-128n, '020180'],
    [-129n, '0202ff7f'],
    [1n << 63n, '0209008000000000000000'],
  ])('the INTEGER %i is %s', (value, hex) => {
    expect(toHex(der.integer(value))).toBe(hex);
    expect(read(hex, (reader) => reader.integer())).toBe(value);
  });

  it.each([
    ['2.999.3', '0603883703'],
    ['1.2.840.113549', '06062a864886f70d'],
    ['0.39', '060127'],
    ['2.25.329800735698586629295641978511506172918', '06146983f09da7ebcfdee0c7a1a7b2c0948cc8f9d776'],
  ])('the OID %s is %s', (oid, hex) => {
    expect(toHex(der.oid(oid))).toBe(hex);
    expect(read(hex, (reader) => reader.oid())).toBe(oid);
  });

  it.each([
    ['1950-01-01T00:00:00Z', Tag.UTC_TIME, '500101000000Z'],
    ['2049-12-31T23:59:59Z', Tag.UTC_TIME, '491231235959Z'],
    ['2050-01-01T00:00:00Z', Tag.GENERALIZED_TIME, '20500101000000Z'],
    ['1949-12-31T23:59:59Z', Tag.GENERALIZED_TIME, '19491231235959Z'],
    ['0004-02-29T00:00:00Z', Tag.GENERALIZED_TIME, '00040229000000Z'],
  ])('the time %s has its type, and no fraction', (iso, tag, text) => {
    expect(toHex(der.time(new Date(Date.parse(iso) + 999)))).toBe(ascii(tag, text));
    expect(read(ascii(tag, text), (reader) => reader.time())).toEqual(new Date(iso));
  });

  it('sorts a SET OF, trims named bits and leaves out absent fields', () => {
    expect(toHex(der.setOf([der.integer(256), der.integer(2), der.boolean(true)]))).toBe('310a0101ff02010202020100');
    expect(toHex(der.namedBits([0, 5, 6]))).toBe('03020186');
    expect(toHex(der.namedBits([]))).toBe('030100');
    expect(toHex(der.sequence(undefined, der.nullValue(), false))).toBe('30020500');
  });

  it('reads implicit, explicit, optional and long tags', () => {
    const bytes = der.sequence(
      der.integer(7, primitiveTag(0)),
      der.explicit(2, der.boolean(false)),
      der.element(0x7f21, []),
    );
    const values = DerReader.parseSequence(bytes, (fields) => [
      fields.smallInteger(primitiveTag(0)),
      fields.optionalExplicit(1, (inner) => inner.boolean()),
      fields.has(constructedTag(2)) && fields.explicit(2, (inner) => inner.boolean()),
      toHex(fields.element(0x7f21)),
    ]);
    expect(values).toEqual([7, undefined, false, '7f2100']);
  });

  it('gives plain views of the input, even of a Buffer', () => {
    const input = Buffer.from('04020102', 'hex');
    const view = new DerReader(input).octetString();
    input[3] = 9;
    expect(view).toStrictEqual(Uint8Array.of(1, 9));
  });
});

describe('refusals', () => {
  const any: Method = (reader) => reader.skip();
  it.each<[string, string, Method, string]>([
    ['no input', '', any, 'DER_TRUNCATED'],
    ['contents that end early', '040301', any, 'DER_TRUNCATED'],
    ['a length that ends early', '048201', any, 'DER_TRUNCATED'],
    ['a length of 2^64', '0489010000000000000000', any, 'DER_TRUNCATED'],
    ['a child longer than its parent', '3002040100', (reader) => reader.sequence(any), 'DER_TRUNCATED'],
    ['a long tag that ends early', '7f81', any, 'DER_TRUNCATED'],
    ['trailing data', '050000', any, 'DER_TRAILING_DATA'],
    ['an unread field', '30020500', (reader) => reader.sequence(() => 0), 'DER_TRAILING_DATA'],
    ['a list that makes no progress', '30020500', (reader) => reader.sequenceOf(() => 0), 'DER_TRAILING_DATA'],
    ['another tag', '0500', (reader) => reader.integer(), 'DER_UNEXPECTED_TAG'],
    ['a non-string', '0500', (reader) => reader.string(), 'DER_UNEXPECTED_TAG'],
    ['a non-time', '0500', (reader) => reader.time(), 'DER_UNEXPECTED_TAG'],
    ['an indefinite length', '30800000', any, 'DER_NOT_CANONICAL'],
    ['a long form for a short length', '04810100', any, 'DER_NOT_CANONICAL'],
    ['a padded length', `04820080${'00'.repeat(128)}`, any, 'DER_NOT_CANONICAL'],
    ['a long form for a low tag', '1f0500', any, 'DER_NOT_CANONICAL'],
    ['a padded INTEGER', '0202007f', (reader) => reader.integer(), 'DER_NOT_CANONICAL'],
    ['a padded negative INTEGER', '0202ff80', (reader) => reader.integer(), 'DER_NOT_CANONICAL'],
    ['a padded secret', '0202007f', (reader) => reader.unsignedBytes(), 'DER_NOT_CANONICAL'],
    ['a BOOLEAN of 01', '010101', (reader) => reader.boolean(), 'DER_NOT_CANONICAL'],
    ['a padded arc', '06032a8001', (reader) => reader.oid(), 'DER_NOT_CANONICAL'],
    ['unused bits that are set', '03020101', (reader) => reader.bitString(), 'DER_NOT_CANONICAL'],
    ['an empty INTEGER', '0200', (reader) => reader.integer(), 'DER_INVALID_VALUE'],
    ['a negative secret', '020180', (reader) => reader.unsignedBytes(), 'DER_INVALID_VALUE'],
    ['a negative count', '0201ff', (reader) => reader.smallInteger(), 'DER_INVALID_VALUE'],
    ['a count of 2^53', '020720000000000000', (reader) => reader.smallInteger(), 'DER_INVALID_VALUE'],
    ['a long BOOLEAN', '0102ffff', (reader) => reader.boolean(), 'DER_INVALID_VALUE'],
    ['a NULL with contents', '050100', (reader) => reader.null(), 'DER_INVALID_VALUE'],
    ['an unfinished arc', '06022a81', (reader) => reader.oid(), 'DER_INVALID_VALUE'],
    ['unused bits without bits', '030101', (reader) => reader.bitString(), 'DER_INVALID_VALUE'],
    ['a part of a byte for a key', '03020102', (reader) => reader.bitStringBytes(), 'DER_INVALID_VALUE'],
    ['overlong UTF-8', '0c02c080', (reader) => reader.string(), 'DER_INVALID_VALUE'],
    ['an IA5String beyond ASCII', '1602c3a9', (reader) => reader.string(), 'DER_INVALID_VALUE'],
    ['half a BMP character', '1e0100', (reader) => reader.string(), 'DER_INVALID_VALUE'],
    ['a lone surrogate', '1e02d800', (reader) => reader.string(), 'DER_INVALID_VALUE'],
    ['a character beyond Unicode', '1c0400110000', (reader) => reader.string(), 'DER_INVALID_VALUE'],
    ['a long tag of four bytes', '7f81810100', any, 'DER_LIMIT_EXCEEDED'],
  ])('refuses %s', (_, hex, method, code) => {
    expect(() => read(hex, method)).toThrow(withCode(code));
  });

  it.each([
    '230229000000Z',
    '231301000000Z',
    '230100000000Z',
    '230101240000Z',
    '230101000060Z',
    '2301010000Z',
    '230101000000+0100',
    '23010100000aZ',
  ])('refuses the time %s', (text) =>
    expect(() => read(ascii(Tag.UTC_TIME, text), (reader) => reader.time())).toThrow(withCode('DER_INVALID_VALUE')),
  );

  it.each([
    () => der.oid('1.40'),
    () => der.oid('3.1'),
    () => der.oid('1.2.03'),
    () => der.integer(1.5),
    () => der.string('a@b', Tag.PRINTABLE_STRING),
    () => der.string('\ud800'),
    () => der.time(new Date(NaN)),
    () => der.time(new Date('+010000-01-01T00:00:00Z')),
    () => der.namedBits([-1]),
  ])('refuses to write %s', (write) => expect(write).toThrow(withCode('DER_INVALID_VALUE')));

  it('takes input at each limit, and refuses it one step beyond', () => {
    const descend: Method = (reader) => reader.done || reader.sequence(descend);
    const ones = (tag: number) => (length: number) => der.element(tag, [new Uint8Array(length).fill(1)]);
    const cases: [number, (size: number) => unknown][] = [
      [DER_LIMITS.depth, (depth) => DerReader.parse(nested(depth), descend)],
      [DER_LIMITS.depth, (depth) => berToDer(nested(depth))],
      [DER_LIMITS.berElements, (count) => berToDer(der.sequence(Buffer.alloc(2 * count - 2, '0500', 'hex'))).length],
      [DER_LIMITS.stringBytes, (length) => new DerReader(ones(Tag.UTF8_STRING)(length)).string()],
      [DER_LIMITS.integerBytes, (length) => new DerReader(ones(Tag.INTEGER)(length)).integer()],
      [DER_LIMITS.oidBytes, (length) => new DerReader(ones(Tag.OID)(length)).oid()],
      [DER_LIMITS.oidBytes, (length) => der.oid(`1${'.1'.repeat(length)}`)],
    ];
    for (const [limit, run] of cases) {
      expect(run(limit)).toBeTruthy();
      expect(() => run(limit + 1)).toThrow(withCode('DER_LIMIT_EXCEEDED'));
    }
  });
});

describe('tags with a number above 30', () => {
  // Android's key attestation has [701].
  it.each([
    [30, 'be020500'],
    [31, 'bf1f020500'],
    [127, 'bf7f020500'],
    [128, 'bf8100020500'],
    [701, 'bf853d020500'],
    [16_383, 'bfff7f020500'],
  ])('are written and read for [%i]', (n, hex) => {
    expect(toHex(der.explicit(n, der.nullValue()))).toBe(hex);
    expect(read(hex, (reader) => reader.optionalExplicit(n, (inner) => inner.null()))).toBeNull();
    expect(toHex(der.element(primitiveTag(n), [der.nullValue()]))).toBe(`9${hex.slice(1)}`);
  });
});

describe('arguments of the wrong type', () => {
  const calls = { DerReader: (bytes) => new DerReader(bytes), berToDer, constructedTag, primitiveTag, ...der };

  it.each([
    ['DerReader', new ArrayBuffer(2)],
    ['DerReader', 'MAA='],
    ['berToDer', null],
    ['constructedTag', 16_384],
    ['primitiveTag', -1],
    ['sequence', [der.nullValue()]],
    ['sequence', null],
    ['sequenceOf', der.nullValue()],
    ['setOf', ['text', 'more']],
    ['octetString', 'text'],
    ['octetString', undefined],
    ['bitString', new ArrayBuffer(2)],
    ['unsignedBytes', 5n],
    ['namedBits', 5],
    ['integer', null],
    ['oid', [1, 2, 3]],
    ['string', 5],
    ['time', '2030-01-01'],
    ['generalizedTime', 0],
  ])('are refused by %s: %o', (name, value) => {
    expect(() => calls[name](value)).toThrow(withCode('DER_INVALID_VALUE'));
  });
});

describe('BER', () => {
  it.each([
    ['indefinite lengths', '308030800201050000050000 00', '300730030201050500'],
    ['padded lengths', '30840000000404810101', '3003040101'],
    ['a string in nested pieces', '2480040101248004020203000004000000', '0403010203'],
    ['text in pieces', '2c06040161040162', '0c026162'],
    ['but keeps the pieces under an implicit tag', 'a0800401010401020000', 'a006040101040102'],
  ])('rewrites %s', (_, ber, expected) => expect(toHex(berToDer(fromHex(ber)))).toBe(expected));

  it.each([
    ['no end marker', '30800500', 'DER_TRUNCATED'],
    ['a stray end marker', '30020000', 'DER_UNEXPECTED_TAG'],
    ['a piece of another type', '2403020101', 'DER_UNEXPECTED_TAG'],
    ['an indefinite primitive', '04800000', 'DER_INVALID_VALUE'],
    ['trailing data', '05000500', 'DER_TRAILING_DATA'],
    ['endless nesting', '3080'.repeat(100_000), 'DER_LIMIT_EXCEEDED'],
  ])('refuses %s', (_, ber, code) => expect(() => berToDer(fromHex(ber))).toThrow(withCode(code)));
});

describe('properties', () => {
  it('reads back any integer', () => {
    fc.assert(fc.property(fc.bigInt(), (value) => new DerReader(der.integer(value)).integer() === value));
  });

  it('writes unsigned bytes as the number that they are', () => {
    fc.assert(
      fc.property(fc.nat(3), fc.uint8Array(), (zeros, bytes) => {
        const encoded = der.unsignedBytes(Uint8Array.of(...new Uint8Array(zeros), ...bytes));
        expect(encoded).toEqual(der.integer(BigInt(`0x0${toHex(bytes)}`)));
        expect(der.unsignedBytes(new DerReader(encoded).unsignedBytes())).toEqual(encoded);
      }),
    );
  });

  it('reads back any text in each Unicode type', () => {
    const type = fc.constantFrom(Tag.UTF8_STRING, Tag.BMP_STRING, Tag.UNIVERSAL_STRING);
    fc.assert(
      fc.property(fc.string({ unit: 'binary', size: 'large' }), type, (text, tag) => {
        expect(new DerReader(der.string(text, tag)).string()).toBe(text);
      }),
    );
  });

  it('leaves DER as it is when asked for BER', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(70_000), { maxLength: 4 }), (lengths) => {
        const bytes = der.sequenceOf(lengths.map((length) => der.sequence(der.octetString(new Uint8Array(length)))));
        return Buffer.from(bytes).equals(berToDer(bytes));
      }),
    );
  });
});

describeWith([program('openssl')], 'against OpenSSL', () => {
  it.each<[string, Uint8Array]>([
    ['INTEGER:-340282366920938463463374607431768211456', der.integer(-(1n << 128n))],
    ['OID:2.100.18446744073709551616.1', der.oid('2.100.18446744073709551616.1')],
    ['FORMAT:UTF8,BMP:Ünï', der.string('Ünï', Tag.BMP_STRING)],
    ['FORMAT:UTF8,T61:Ünï', der.string('Ünï', Tag.T61_STRING)],
    ['FORMAT:UTF8,UNIV:a𝄞', der.string('a𝄞', Tag.UNIVERSAL_STRING)],
    ['FORMAT:BITLIST,BITSTRING:1,8', der.namedBits([1, 8])],
    ['EXPLICIT:3,GENTIME:20500102030405Z', der.explicit(3, der.time(new Date('2050-01-02T03:04:05Z')))],
  ])('writes %s the same', (recipe, ours) => {
    expect(toHex(ours)).toBe(toHex(openssl(['asn1parse', '-genstr', recipe, '-noout', '-out', '-'])));
  });
});

it('gives the text of an element only if it is a valid string, as a strict UTF-8 decoder has it', () => {
  const read = (tag: number, bytes: Uint8Array) => new DerReader(der.element(tag, [bytes])).stringIfValid();
  const pieces = [[0x61], [0xef, 0xbf, 0xbd], [0xf0, 0x9f, 0x98], [0x80], [0xc0], [0xed, 0xa0], [0xc3, 0xa9]];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 4 }), (chosen) => {
      const bytes = Buffer.from(chosen.flat());
      expect(read(Tag.UTF8_STRING, bytes)).toBe(isUtf8(bytes) ? bytes.toString() : undefined);
    }),
  );
  for (const tag of [Tag.PRINTABLE_STRING, Tag.BMP_STRING, Tag.OCTET_STRING]) {
    expect(read(tag, Uint8Array.of(0xe9))).toBeUndefined();
  }
});
