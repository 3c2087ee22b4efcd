import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder, utf8 } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { readPinSource } from '../src/uri/pin-source.ts';
import { formatUri, parseUri } from '../src/uri/uri.ts';
import { failureOf } from './tokens.ts';

describe('a URI', () => {
  it('is read as the examples of RFC 7512 are meant', () => {
    expect(parseUri('pkcs11:')).toEqual({ slot: {}, object: {}, query: {} });
    expect(
      parseUri(
        'pkcs11:token=The%20Software%20PKCS%2311%20Softtoken;manufacturer=Snake%20Oil,%20Inc.;model=1.0;object=my-certificate;type=cert;id=%69%95%3E%5C%F4%BD%EC%91;serial=?pin-source=file:/etc/token_pin',
      ),
    ).toEqual({
      slot: { token: 'The Software PKCS#11 Softtoken', manufacturer: 'Snake Oil, Inc.', model: '1.0', serial: '' },
      object: {
        label: 'my-certificate',
        type: 'cert',
        id: Uint8Array.of(0x69, 0x95, 0x3e, 0x5c, 0xf4, 0xbd, 0xec, 0x91),
      },
      query: { 'pin-source': 'file:/etc/token_pin' },
    });
    expect(parseUri('pkcs11:library-version=1;slot-id=007').slot).toEqual({ 'library-version': '1.0', 'slot-id': '7' });
    expect(parseUri('pkcs11:object=a&b?vendor=1&vendor=2&module-path=/a/b?c')).toMatchObject({
      object: { label: 'a&b' },
      query: { 'module-path': '/a/b?c' },
    });
  });

  it('may have blanks, capitals in its names, and a last separator', () => {
    expect(parseUri(' PKCS11:Token=My Token; object=clé;\n')).toMatchObject({
      slot: { token: 'My Token' },
      object: { label: 'clé' },
    });
  });

  it('keeps any label and id', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), fc.uint8Array(), (label, id) => {
        const text = formatUri({ object: label, id });
        expect(text).toMatch(/^[!-~]*$/);
        expect(parseUri(text).object).toEqual({ label, id });
      }),
    );
  });

  it.each([
    ['file:sesame', /must begin/],
    ['pkcs11:objet=a?pin-value=sesame', /none of .*object/],
    ['pkcs11:object=a;object=b', /object twice/],
    ['pkcs11:?module-name=a&module-name=b', /module-name twice/],
    ['pkcs11:object=a;pin-value=sesame', /belongs after/],
    ['pkcs11:?object=a', /belongs before/],
    ['pkcs11:object=a&pin-value=sesame', /begins the query/],
    ['pkcs11:?module-path=/a.so;pin-value=sesame', /begins the query/],
    ['pkcs11:?pin-value=sesame;object=a', /begins the query/],
    ['pkcs11:?pin-value=sesame?module-name=a', /begins the query/],
    ['pkcs11:?pin-value=sesame%E9', /pin-value is not UTF-8/],
    ['pkcs11:?pin-value=a&sesame', /NAME=VALUE/],
    ['pkcs11:?pin-value=sesame%', /two hex digits/],
    ['pkcs11:?pin-value=sesame&pin-source=a', /both/],
    ['pkcs11:?module-path=/a%00', /zero byte/],
    ['pkcs11:type=constructor', /type must be/],
    ['pkcs11:slot-id=0x1', /decimal/],
    ['pkcs11:library-version=1.', /MAJOR/],
    [`pkcs11:token=${'a'.repeat(33)}`, /more than 32 bytes/],
  ])('%s is refused without being quoted', async (uri, reason) => {
    const { code, message } = await failureOf(() => parseUri(uri));
    expect([code, message]).toEqual(['INVALID_URI', expect.stringMatching(reason)]);
    expect(message).not.toContain('sesame');
  });

  it('has a limit', () => {
    expect(() => parseUri(`pkcs11:object=${'a'.repeat(20_000)}`)).toThrow(/more than 16384/);
  });
});

describe('a pin-source', () => {
  const path = join(temporaryFolder(), 'the pin');
  const read = (contents: string | Uint8Array, source = path) => (writeFileSync(path, contents), readPinSource(source));

  it.each([
    ['no line end', 'sésa me'],
    ['CRLF and more lines', 'sésa me\r\nother\r\n'],
    ['a byte-order mark', '\ufeffsésa me\n'],
    ['UTF-16', Buffer.from('\ufeffsésa me\r\n', 'utf16le')],
    ['big-endian UTF-16', Buffer.from('\ufeffsésa me\r\n', 'utf16le').swap16()],
  ])('is read from a file with %s', async (_, contents) => {
    expect(await read(contents)).toEqual(utf8('sésa me'));
  });

  it('is a path, a file: URI or an environment variable', async () => {
    vi.stubEnv('TEST_PIN', '1234');
    for (const source of [`file:${path}`, `file://${path}`, `file://localhost${path}`, 'env:TEST_PIN']) {
      expect(await read('1234\n', source)).toEqual(utf8('1234'));
    }
  });

  it.each([
    ['a code page', Buffer.from('sésame', 'latin1'), /not UTF-8/],
    ['unmarked UTF-16', Buffer.from('1234', 'utf16le'), /not UTF-8/],
    ['a stray blank', '1234 \r\n', /blank/],
    ['too much in it', '1'.repeat(5000), /more than 4096/],
  ])('is not guessed from a file with %s', async (_, contents, reason) => {
    await expect(read(contents)).rejects.toThrow(reason);
  });

  it.each([
    ['sesame', /does not exist/],
    ['env:sesame', /not set/],
    ['|sesame', /not run/],
    ['other:sesame', /only file:/],
  ])('%s is refused without being quoted', async (source, reason) => {
    const { code, message } = await failureOf(readPinSource(source));
    expect([code, message]).toEqual(['PIN_UNREADABLE', expect.stringMatching(reason)]);
    expect(message).not.toContain('sesame');
  });
});
