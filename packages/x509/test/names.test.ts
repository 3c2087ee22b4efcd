import { der, Tag } from '@anycurve/der';
import { toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { endEntityExtensions, formatGeneralName, type GeneralName, Name, X509_LIMITS } from '../src/index.ts';
import { issue, refusal } from './support.ts';

const commonName = (value: Uint8Array) =>
  Name.fromDer(der.sequence(der.setOf([der.sequence(der.oid('2.5.4.3'), value)])));

describe('distinguished names', () => {
  it.each([
    ['UID=jsmith,DC=example,DC=net', 'UID', 'jsmith'],
    ['CN=J.  Smith+OU=Sales,DC=example,DC=net', 'CN', 'J.  Smith'],
    ['CN=James \\"Jim\\" Smith\\, III,DC=example,DC=net', 'CN', 'James "Jim" Smith, III'],
    ['CN=Before\\0DAfter,DC=example,DC=net', 'CN', 'Before\rAfter'],
    ['1.3.6.1.4.1.1466.0=#04024869,DC=example,DC=com', 'DC', 'example'],
  ])('reads and prints %s, an example of RFC 4514', (text, type, value) => {
    expect(Name.parse(text).get(type)).toBe(value);
    expect(Name.parse(text).toString()).toBe(text);
  });

  it.each([
    ['CN=Lu\\C4\\8Di\\C4\\87', 'CN=Lučić'],
    [' cn = a , O = "b, c" ', 'CN=a,O=b\\, c'],
    ['OID.2.5.4.3=a=b,E=a@b.c,S=X', 'CN=a=b,emailAddress=a@b.c,ST=X'],
    ['CN=\\ \\#a\\ ', 'CN=\\ #a\\ '],
    ['', ''],
  ])('reads %j as %j', (text, printed) => expect(Name.parse(text).toString()).toBe(printed));

  it.each([
    'example.com',
    'CN=a,',
    'CN=a,b',
    'CN=',
    'XX=a',
    '/CN=a/O=b',
    'CN=a;b',
    'CN=a\\',
    'CN=\\q',
    'CN=\\ff',
    'CN=#0',
    'CN=#0c05',
    'C=Germany',
    'C=Ü1',
    'DC=é',
    '1.40=a',
  ])('refuses %j', (text) => expect(() => Name.parse(text)).toThrow(refusal('INVALID_ARGUMENT')));

  it('puts the most general part first in the encoding', () => {
    expect(Name.parse('CN=a,C=DE').rdns.map(([{ type }]) => type)).toEqual(['C', 'CN']);
    expect(Name.from({ CN: 'a, b', C: 'DE' }).der).toEqual(Name.parse('CN=a\\, b,C=DE').der);
  });

  it.each([
    ['CN=Zoë', Tag.UTF8_STRING],
    ['CN=*.a_b@c', Tag.UTF8_STRING],
    ['C=DE', Tag.PRINTABLE_STRING],
    ['serialNumber=12', Tag.PRINTABLE_STRING],
    ['emailAddress=a_b@c.d', Tag.IA5_STRING],
    ['DC=a', Tag.IA5_STRING],
  ])('writes %s with a fitting string type', (text, tag) => expect(Name.parse(text).rdns[0][0].der[0]).toBe(tag));

  it('matches across string types, case, spacing and Unicode forms, and no further', () => {
    const name = Name.parse('CN=Große Straße é');
    for (const tag of [Tag.BMP_STRING, Tag.T61_STRING, Tag.UNIVERSAL_STRING]) {
      expect(commonName(der.string('Große Straße é', tag)).toString()).toBe(name.toString());
    }
    expect(commonName(der.string(' GROSSE \u00a0stra\u00adsse E\u0301 ', Tag.BMP_STRING)).equals(name)).toBe(true);
    expect(Name.parse('CN=Große Straße e').equals(name)).toBe(false);
    expect(Name.parse('CN=ı').equals(Name.parse('CN=i'))).toBe(false);
    expect(Name.parse('CN=a+O=b').equals(Name.parse('O=b,CN=a'))).toBe(false);
    expect(Name.from({ O: 'b\n2.5.4.3=a' }).equals(Name.parse('CN=a,O=b'))).toBe(false);
    expect(Name.parse('CN=a,O=bc').isWithin(Name.parse('O=b'))).toBe(false);
  });

  it('keeps a value that is not a valid string, and prints it in hex', () => {
    expect(commonName(Uint8Array.of(Tag.UTF8_STRING, 1, 0xff)).toString()).toBe('CN=#0c01ff');
  });

  it("escapes a stranger's control characters", () => {
    expect(Name.from({ CN: '\x1b[2J\0\u202e' }).toString()).toBe('CN=\\1B[2J\\00\\E2\\80\\AE');
    expect(formatGeneralName({ type: 'dns', value: 'a\nb' })).toBe('dns:a\\0Ab');
  });

  it('reads back whatever it prints', () => {
    const special = fc.string({ unit: fc.constantFrom(...' #,+"\\<>;=a0\n'), minLength: 1 });
    const text = fc.oneof(fc.string({ unit: 'binary', minLength: 1 }), special);
    fc.assert(
      fc.property(text, text, (CN, O) => {
        const name = Name.from({ CN, O });
        expect(toHex(Name.parse(name.toString()).der)).toBe(toHex(name.der));
      }),
      { numRuns: 500 },
    );
  });

  it('refuses a name over the limit', () => {
    expect(() => Name.from({ CN: 'a'.repeat(X509_LIMITS.nameBytes) })).toThrow(refusal('LIMIT_EXCEEDED'));
  });
});

describe('host names (RFC 9525)', () => {
  const dns = [
    'Example.COM',
    '*.wild.example',
    '*.com',
    'a*.part.example',
    'a.*.mid.example',
    'bücher.example',
    '198.51.100.1',
    'nul.example\0.evil.example',
  ];
  const subjectAltName: GeneralName[] = [
    ...dns.map((value) => ({ type: 'dns', value }) as const),
    { type: 'ip', value: '192.0.2.1' },
    { type: 'ip', value: '2001:db8::1' },
    { type: 'uri', value: 'uri.example' },
  ];
  const { certificate } = issue('CN=cn.example', undefined, { extensions: { subjectAltName } });

  it.each([
    'example.com',
    'EXAMPLE.com.',
    'a.wild.example',
    'a_b.wild.example',
    'BÜCHER.example',
    'xn--bcher-kva.example',
    '192.0.2.1',
    '2001:DB8:0:0:0:0:0:1',
    '[2001:db8::1]',
  ])('matches %j', (host) => expect(certificate.matchesHost(host)).toBe(true));

  it.each([
    ...[
      '',
      'cn.example',
      'uri.example',
      'www.example.com',
      'example.com..',
      'example.com:443',
      'nul.example',
      'bücher.example/x',
    ],
    ...[
      'wild.example',
      '.wild.example',
      'a.b.wild.example',
      '*.wild.example',
      'other.com',
      'ab.part.example',
      'a.b.mid.example',
    ],
    ...['198.51.100.1', '192.0.2.01', '192.0.2.2', '::ffff:192.0.2.1', '2001:db8::2'],
  ])('does not match %j', (host) => expect(certificate.matchesHost(host)).toBe(false));

  it.each(['https://example.com', 'a b', '*.com', 'a.*.com', '*.192.0.2.1', '192.0.2.256', ''])(
    'is not issued for %j',
    (host) => {
      expect(() => endEntityExtensions({ hosts: [host] })).toThrow(refusal('INVALID_ARGUMENT'));
    },
  );
});
