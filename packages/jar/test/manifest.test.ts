import fc from 'fast-check';
import { expect, it } from 'vitest';
import { JAR_LIMITS } from '../src/limits.ts';
import { parseManifest } from '../src/manifest/parse.ts';
import { extendSection, writeSection } from '../src/manifest/write.ts';

const parse = (text: string) => parseManifest('M', Buffer.from(text, 'latin1'));
const textOf = (bytes: Uint8Array) => Buffer.from(bytes).toString('latin1');

it.each(['\r\n', '\n', '\r'])('reads lines that end in %j, and keeps the bytes of each section', (end) => {
  const withEnds = (text: string) => text.replaceAll('|', end);
  const { main, sections } = parse(withEnds('A: 1|B: |||NAME: a/| b|X-y_z: c: d||||Name: e'));
  expect(main.headers).toEqual([
    { name: 'A', value: '1' },
    { name: 'B', value: '' },
  ]);
  expect(textOf(main.bytes)).toBe(withEnds('A: 1|B: ||'));
  expect([...sections.keys()]).toEqual(['a/b', 'e']);
  expect(sections.get('a/b')!.headers[1]).toEqual({ name: 'X-y_z', value: 'c: d' });
  expect(textOf(sections.get('a/b')!.bytes)).toBe(withEnds('NAME: a/| b|X-y_z: c: d||'));
});

it.each(['A: 1\n', 'A: 1\n\n', 'A: \xf6\n\nName: a\n\n'])('passes over an end-of-file character behind %j', (text) => {
  const { bytes, ...parsed } = parse(`${text}\x1a`);
  expect(parse(text)).toMatchObject(parsed);
  expect(textOf(bytes)).toBe(`${text}\x1a`);
});

it('joins a line that was wrapped inside a character', () => {
  expect([...parse('\nName: \xe2\n \x82\n \xac\n').sections.keys()]).toEqual(['€']);
});

it('merges the sections of one name, so that a digest covers them all', () => {
  const merged = parse('\nName: a\nX: 1\n\nName: b\n\nName: a\nX: 2\n\n').sections.get('a')!;
  expect(textOf(merged.bytes)).toBe('Name: a\nX: 1\n\nName: a\nX: 2\n\n');
  expect(merged.headers).toHaveLength(4);
});

it('lets a value be in Latin-1, unless it names an entry', () => {
  expect(parse('Vendor: J\xf6rg\n').main.headers[0].value).toBe('J\ufffdrg');
  expect(() => parse('\nName: J\xf6rg\n')).toThrow('line 2 is not UTF-8');
});

it.each([
  ['A: 1\nB\n', 'line 2 is not a header'],
  ['A:1\n', 'line 1 is not a header'],
  [' A: 1\n', 'line 1 is not a header'],
  ['\xef\xbb\xbfA: 1\n', 'line 1 is not a header'],
  ['A: \0\n', 'line 1 is not a header'],
  [`${'A'.repeat(71)}: 1\n`, 'line 1 is not a header'],
  ['A: 1\n 2\n\nB: 1\n', 'line 4 begins a section without a Name'],
])('refuses %j', (text, complaint) => expect(() => parse(text)).toThrow(`"M" is damaged: ${complaint}`));

it('limits the number of lines', () => {
  expect(() => parse('\n'.repeat(JAR_LIMITS.manifestLines + 1))).toThrow('number of lines in "M" is over the limit');
});

it('writes short lines of whole characters, which read back as they were', () => {
  const values = fc.string({ unit: 'binary', size: 'large', maxLength: 200 }).filter((text) => !/[\0\r\n]/.test(text));
  fc.assert(
    fc.property(values, (value) => {
      const bytes = writeSection([{ name: 'Name', value }]);
      const lines = new TextDecoder('utf-8', { fatal: true }).decode(bytes).split('\r\n');
      expect(Math.max(...lines.map((line) => Buffer.byteLength(line)))).toBeLessThanOrEqual(70);
      expect(parseManifest('M', bytes).main.headers).toEqual([{ name: 'Name', value }]);
    }),
  );
});

it.each([
  ['A: 1\n\n', 'A: 1\n\n'],
  ['A: 1\r\r', 'A: 1\r\r'],
  ['A: 1\r\n', 'A: 1\r\n\r\n'],
  ['A: 1', 'A: 1\r\n\r\n'],
])('completes and extends the section %j', (text, completed) => {
  const { main } = parse(text);
  expect(textOf(extendSection(main, []))).toBe(completed);
  expect(textOf(extendSection(main, [{ name: 'B', value: '2' }]))).toBe('A: 1\r\nB: 2\r\n\r\n');
});
