import { crc32 as zlibCrc32, deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Archive } from '../src/archive/archive.ts';
import { crc32 } from '../src/platform/crc32.ts';
import { rewrite } from '../src/archive/rewrite.ts';
import { unzip } from './support/unzip.ts';
import { extraField, fields, join, zip, type ZipEntry, type ZipOptions } from './support/zip.ts';

const CONTENT = 'some content';
const DEFLATED = deflateRawSync(CONTENT);
const MARK = 0xffffffff;
const SIZES_64 = extraField(1, fields([8, CONTENT.length], [8, DEFLATED.length]));
const ZIP64_ENTRY = { size: MARK, compressedSize: MARK, extra: SIZES_64 };
const HIDDEN = zip([{ name: 'Evil.class', content: 'evil', unlisted: true }]).subarray(0, -22);

/** An archive whose second entry of three is unusual. */
const around = (entry: Partial<ZipEntry>, options?: ZipOptions) =>
  zip([{ name: 'first' }, { name: 'a.txt', content: CONTENT, ...entry }, { name: 'last', content: 'z' }], options);
const unicodePath = (name: string) => extraField(0x7075, join([fields([1, 1], [4, zlibCrc32('a.txt')]), name]));

describe('what all readers agree on', () => {
  const cases: Record<string, Buffer> = {
    'a stored entry': around({ method: 0 }),
    'a data descriptor': around({ descriptor: {} }),
    'a descriptor without its signature': around({ descriptor: { signature: false } }),
    'a descriptor behind a stored entry': around({ method: 0, descriptor: {} }),
    'a descriptor and a local size': around({ descriptor: {}, local: { size: CONTENT.length } }),
    'a wide descriptor': around({ descriptor: { width: 8 }, local: { extra: extraField(1, Buffer.alloc(16)) } }),
    'ZIP64 sizes': around(ZIP64_ENTRY, { zip64: 'deferred' }),
    'ZIP64 end records that are not needed': around({}, { zip64: 'repeated' }),
    comments: around({ central: { comment: 'hello' } }, { comment: 'built today' }),
    'padding for alignment': around({ local: { extra: Buffer.alloc(7) } }),
    'the same name in an extra field': around({ extra: unicodePath('a.txt') }),
    'headers that differ on the effort of compression': around({ local: { flags: 2 } }),
  };

  it.each(Object.keys(cases))('is read and copied: %s', async (title) => {
    const expected = { first: Buffer.alloc(0), 'a.txt': Buffer.from(CONTENT), last: Buffer.from('z') };
    expect(await unzip(cases[title])).toEqual(expected);
    const archive = await Archive.open(cases[title], {});
    const copy = await rewrite(
      archive,
      [{ name: 'new', content: expected.last }],
      archive.entries.slice(1),
      new Date(),
    );
    expect(await unzip(copy)).toEqual({ new: expected.last, 'a.txt': expected['a.txt'], last: expected.last });
    expect(Buffer.from((await Archive.open(copy, {})).comment)).toEqual(Buffer.from(archive.comment));
  });

  it('includes no entries, the root folder, names in two cases, and UTF-8 without its flag', async () => {
    expect(await unzip(zip([]))).toEqual({});
    const names = ['/', 'META-INF/LICENSE', 'META-INF/license', 'é/ü..txt'];
    expect(Object.keys(await unzip(zip(names.map((name) => ({ name })))))).toEqual(names);
  });

  it('includes content of many pieces', async () => {
    const content = Buffer.alloc(2 ** 20, 'seven b');
    for (const method of [0, 8]) expect(content.equals((await unzip(around({ content, method })))['a.txt'])).toBe(true);
  });
});

describe('an entry that two readers could see differently', () => {
  it.each<[string, Partial<ZipEntry>, string]>([
    ['another local name', { local: { name: 'b.txt' } }, 'about its name'],
    ['a longer local name', { local: { name: 'a.txt2' } }, 'about its name'],
    ['another local method', { local: { method: 0 } }, 'about its compression'],
    ['a local flag for encryption', { local: { flags: 1 } }, 'about its flags'],
    ['a local flag for a descriptor', { local: { flags: 8 } }, 'about its flags'],
    ['another local size', { local: { size: 1 } }, 'about its size'],
    ['another local compressed size', { local: { compressedSize: 1 } }, 'about its size'],
    ['zeros, and no descriptor', { local: { size: 0, compressedSize: 0, crc: 0 } }, 'about its size'],
    ['a wrong size, and a descriptor', { descriptor: {}, local: { compressedSize: 1 } }, 'about its size'],
    ['other ZIP64 sizes', { local: { ...ZIP64_ENTRY, extra: extraField(1, Buffer.alloc(16)) } }, 'about its size'],
    ['one ZIP64 size of two', { local: { size: MARK, extra: SIZES_64 } }, 'about its size'],
    ['another local checksum', { local: { crc: 1 } }, 'about its checksum'],
    ['two ZIP64 fields', { central: { ...ZIP64_ENTRY, extra: join([SIZES_64, SIZES_64]) } }, 'two ZIP64'],
    ['another size in its descriptor', { descriptor: { size: 1 } }, 'descriptor that disagrees'],
    ['another length in its descriptor', { descriptor: { compressedSize: 1 } }, 'descriptor that disagrees'],
    ['another checksum in its descriptor', { descriptor: { crc: 1 } }, 'descriptor that disagrees'],
    ['a wide descriptor without ZIP64', { descriptor: { width: 8 } }, 'not its data descriptor alone'],
    ['an unlisted entry behind it', { after: HIDDEN }, 'belong to no listed entry'],
    ['an unlisted entry behind its descriptor', { descriptor: {}, after: HIDDEN }, 'not its data descriptor alone'],
    ['an entry behind its deflate stream', { data: join([DEFLATED, HIDDEN]) }, 'behind its compressed data'],
    ['a descriptor in stored data', { method: 0, descriptor: {}, content: 'PK\x07\x08' }, 'streaming reader'],
    ['no mark at the end of stored data', { method: 0, descriptor: { signature: false } }, 'streaming reader'],
    [
      'no content, and a wide descriptor',
      { content: '', descriptor: { width: 8 }, local: { extra: extraField(1, Buffer.alloc(16)) } },
      'streaming reader',
    ],
    ['data that runs into the next entry', { compressedSize: DEFLATED.length + 1 }, 'overlaps "last"'],
    ['another name in a central field', { central: { extra: unicodePath('b') } }, 'another name'],
    ['another name in a local field', { local: { extra: join([unicodePath('b'), unicodePath('a.txt')]) } }, 'name'],
    ['attributes in a local field', { local: { extra: extraField(0x6c78, '') } }, 'second set of attributes'],
    ['the mode of a link', { central: { attributes: 0o120777 * 2 ** 16 } }, 'symbolic link'],
    ['the mode of a folder', { central: { attributes: 0o040755 * 2 ** 16 } }, 'marked as a folder'],
    ["a folder's name, and content", { name: 'a/' }, 'yet has content'],
  ])('is refused by name: %s', async (_, entry, words) => {
    await expect(unzip(around(entry))).rejects.toMatchObject({
      code: 'AMBIGUOUS_ARCHIVE',
      entry: entry.name ?? 'a.txt',
      message: expect.stringContaining(words),
    });
  });

  it.each(['', '../a', 'a/../b', 'a/..', '/etc/a', 'C:a', 'META-INF\\A.SF', 'a\0b', 'a\nName: b'])(
    'includes the name %j',
    (name) => expect(unzip(around({ name }))).rejects.toMatchObject({ code: 'AMBIGUOUS_ARCHIVE', entry: name }),
  );

  it('includes a name that is not UTF-8, such as an overlong "/"', async () => {
    const name = join(['META-INF', Buffer.of(0xc0, 0xaf), 'A.SF']);
    await expect(unzip(around({ name }))).rejects.toThrow('not UTF-8');
  });

  it('includes two names for the same data', async () => {
    await expect(unzip(around({ central: { offset: 0 } }))).rejects.toThrow('"first" overlaps "a.txt"');
  });

  it.each(['first', 'first/'])('includes %s beside first', (name) =>
    expect(unzip(around({ name, content: '' }))).rejects.toMatchObject({ code: 'DUPLICATE_ENTRY', entry: name }),
  );
});

describe('an archive that two readers could see differently', () => {
  const changed = (bytes: Buffer, fromEnd: number) => bytes.with(-fromEnd, bytes.at(-fromEnd)! ^ 1);
  const locator = fields([4, 0x07064b50], [8, 0], [8, 0]);

  it.each<[string, Uint8Array, string]>([
    ['a script before it', join(['#!/bin/sh\n', around({})]), '10 bytes were put before'],
    ['the same, with offsets to match', around({}, { prefix: '#!/bin/sh\n' }), '10 bytes come before'],
    ['another archive before it', join([around({ content: 'SOME CONTENT' }), around({})]), 'put before'],
    ['bytes before ZIP64', join(['x', around({}, { zip64: 'deferred' })]), 'locator'],
    ['an unlisted first entry', zip([{ name: 'a', unlisted: true }, { name: 'b' }]), 'come before'],
    ['only an unlisted entry', zip([{ name: 'a', unlisted: true }]), 'come before'],
    ['a block before the directory', zip([{ name: 'a', after: 'APK Sig Block 42' }]), 'no listed entry'],
    ['bytes behind it', join([around({}), 'x']), '1 bytes follow'],
    ['an archive in its comment', around({}, { comment: zip([{ name: 'b' }]) }), 'put before'],
    ['more entries than it counts', around({}, { count: 2 }), 'not what its end record says'],
    ['end records that disagree', changed(around({}, { zip64: 'repeated' }), 6), 'disagree'],
    ['a locator that points elsewhere', changed(around({}, { zip64: 'deferred' }), 22 + 12), 'locator'],
    ["a locator in an entry's comment", zip([{ name: 'a', central: { comment: locator } }]), 'locator'],
  ])('is refused: %s', async (_, bytes, words) => {
    const message = expect.stringContaining(words);
    await expect(unzip(bytes)).rejects.toMatchObject({ code: 'AMBIGUOUS_ARCHIVE', message });
  });
});

describe('other faults', () => {
  it.each<[string, Uint8Array, string, string?]>([
    ['no bytes', Buffer.alloc(0), 'NOT_AN_ARCHIVE'],
    ['a download that was cut short', around({}).subarray(0, -30), 'NOT_AN_ARCHIVE'],
    ['a comment that was cut short', around({}, { comment: 'abc' }).subarray(0, -1), 'MALFORMED'],
    ['a lost beginning', around({}).subarray(1), 'MALFORMED'],
    ['fewer entries than counted', around({}, { count: 4 }), 'MALFORMED'],
    ['no local header', around({}).with(0, 0), 'MALFORMED', 'first'],
    ['a wrong checksum', around({ crc: 1 }), 'MALFORMED', 'a.txt'],
    ['more content than declared', around({ size: 3 }), 'MALFORMED', 'a.txt'],
    ['less content than declared', around({ size: 300 }), 'MALFORMED', 'a.txt'],
    ['a deflate stream without an end', around({ data: DEFLATED.subarray(0, -1) }), 'MALFORMED', 'a.txt'],
    ['a short extra field', around({ local: { extra: fields([2, 9], [2, 9]) } }), 'MALFORMED', 'a.txt'],
    ['a split archive', around({}, { disk: 1 }), 'UNSUPPORTED_FEATURE'],
    ['an entry on another disk', around({ central: { disk: 1 } }), 'UNSUPPORTED_FEATURE', 'a.txt'],
    ['encryption', around({ flags: 1 }), 'UNSUPPORTED_FEATURE', 'a.txt'],
    ['bzip2', around({ method: 12 }), 'UNSUPPORTED_FEATURE', 'a.txt'],
  ])('have codes of their own: %s', (_, bytes, code, entry) =>
    expect(unzip(bytes)).rejects.toMatchObject({ code, entry }),
  );
});

describe('limits', () => {
  it('hold exactly', async () => {
    await unzip(around({}), { maxEntries: 3, maxExpandedBytes: 13 });
    await expect(unzip(around({}), { maxEntries: 2 })).rejects.toThrow('limit of 2: raise it with maxEntries');
    await expect(unzip(around({}), { maxExpandedBytes: 12 })).rejects.toThrow('raise it with maxExpandedBytes');
  });

  it('are applied to what the headers claim, before anything is expanded', async () => {
    const huge = { ...ZIP64_ENTRY, extra: extraField(1, fields([8, 2 ** 40], [8, DEFLATED.length])) };
    for (const bytes of [around(huge), around({}, { zip64: 'deferred', count: 2 ** 40 })]) {
      await expect(Archive.open(bytes, {})).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    }
  });

  it('stop a bomb that lies about its size, at its first piece', async () => {
    const archive = await Archive.open(zip([{ name: 'bomb', content: Buffer.alloc(2 ** 22), size: 10 }]), {});
    expect(() => archive.expand(archive.entries[0], () => expect.unreachable())).toThrow('larger than its headers');
  });
});

it("computes zlib's checksum, in any two pieces", () => {
  fc.assert(fc.property(fc.uint8Array(), fc.uint8Array(), (a, b) => crc32(b, crc32(a)) === zlibCrc32(join([a, b]))));
});
