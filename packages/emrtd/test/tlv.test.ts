import { fromHex, toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readTlv, readTlvHeader, readTlvs, tlv } from '../src/tlv.ts';
import { refusal } from './support.ts';

describe('data objects', () => {
  it('have tags of one to three bytes, also those that DER forbids', () => {
    const objects = readTlvs(fromHex('5f0101aa' + '5c00' + '7f810281' + '01bb'));
    expect(objects.map(({ tag, value }) => [tag, toHex(value)])).toEqual([
      [0x5f01, 'aa'],
      [0x5c, ''],
      [0x7f8102, 'bb'],
    ]);
  });

  it('tell their size from their first bytes', () => {
    expect(readTlvHeader(fromHex('7583012345'))).toEqual({ tag: 0x75, headerLength: 5, length: 0x12345 });
  });

  it('are read as they were written', () => {
    fc.assert(
      fc.property(fc.constantFrom(0x87, 0x5f1f, 0x7f61), fc.nat(70_000), (tag, length) => {
        const read = readTlv(tlv(tag, new Uint8Array(length)));
        return read.tag === tag && read.value.length === length;
      }),
    );
  });

  it('may have filling between them only on request', () => {
    expect(readTlvs(fromHex('005c00ffff5c0000'), { padded: true })).toHaveLength(2);
    expect(() => readTlvs(fromHex('5c0000'))).toThrow(refusal('MALFORMED'));
  });

  it.each(['5f', '5c', '5c02aa', '5c80', '5c8201', '5c850000000000', '5f81810100'])('refuses %s', (hex) => {
    expect(() => readTlvs(fromHex(hex))).toThrow(refusal('MALFORMED'));
  });

  it('are limited in number', () => {
    expect(() => readTlvs(fromHex('5c00'.repeat(257)))).toThrow(refusal('LIMIT_EXCEEDED'));
  });
});
