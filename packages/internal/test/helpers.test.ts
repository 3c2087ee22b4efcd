import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytesRequirement, isBytes, isDate, messageOf } from '../src/arguments.ts';
import { concat, fromHex, fromUtf8, sameBytes, toHex, utf8, wiping } from '../src/bytes.ts';
import { BoundedCache } from '../src/cache.ts';
import { limitCheck } from '../src/limits.ts';
import { is, namesOnly, optionsCheck } from '../src/options.ts';
import { grouped, printable } from '../src/text.ts';

const refuse = (message) => new RangeError(message);

describe('bytes', () => {
  it('are joined, compared and spelt as Buffer does it', () => {
    fc.assert(
      fc.property(fc.array(fc.uint8Array({ maxLength: 3, max: 2 }), { minLength: 2 }), (parts) => {
        const joined = Buffer.concat(parts);
        expect(toHex(concat(parts))).toBe(joined.toString('hex'));
        expect(fromHex(joined.toString('hex'))).toEqual(new Uint8Array(joined));
        expect(sameBytes(parts[0], parts[1])).toBe(Buffer.compare(parts[0], parts[1]) === 0);
      }),
    );
  });

  it('are joined from more parts than a call takes arguments', () => {
    expect(concat(Array(500_000).fill(Uint8Array.of(1)))).toHaveLength(500_000);
  });

  it('that are absent equal only each other', () => {
    expect([sameBytes(undefined, undefined), sameBytes(new Uint8Array(), undefined)]).toEqual([true, false]);
  });

  it('keep a byte-order mark as text', () => {
    expect(fromUtf8(utf8('\ufeffé'))).toBe('\ufeffé');
  });

  it('are wiped when the job throws', () => {
    const secret = Uint8Array.of(1, 2);
    expect(() => wiping(secret, () => JSON.parse(''))).toThrow(SyntaxError);
    expect([...secret]).toEqual([0, 0]);
  });
});

describe('arguments', () => {
  it('may come from another realm', () => {
    const [bytes, date, error] = runInNewContext(
      '[new (class Buffer extends Uint8Array {})([1, 2, 3]).subarray(1), new Date(), new Error("why")]',
    );
    const own = bytesRequirement(refuse)(bytes, 'the key');
    expect([own instanceof Uint8Array, own.buffer === bytes.buffer, toHex(bytes)]).toEqual([true, true, '0203']);
    expect([isDate(date), messageOf(error)]).toEqual([true, 'why']);
  });

  it.each([['ab'], [[1]], [new Int8Array(1)], [new DataView(new ArrayBuffer(1))], [null]])(
    '%o is no bytes',
    (value) => {
      expect([isBytes(value), isDate(value)]).toEqual([false, false]);
      expect(() => bytesRequirement(refuse)(value, 'the key')).toThrow(refuse('the key must be a Uint8Array'));
    },
  );
});

describe('options', () => {
  const check = (options) => optionsCheck(refuse)('sign', options, { lowS: is.boolean, ...namesOnly(['format']) });

  it('count as left out if they are undefined, known or not', () => {
    expect(() => check({ format: 1, lowS: undefined, other: undefined })).not.toThrow();
  });

  it.each([
    [{ fromat: 'der' }, 'sign has no option "fromat", but only lowS, format'],
    [{ toString: 1 }, 'sign has no option "toString", but only lowS, format'],
    [{ lowS: 'no' }, 'sign: lowS must be true or false'],
    [new Uint8Array(), 'sign: the options must be an object'],
    [new Map([['lowS', true]]), 'sign: the options must be an object'],
    [null, 'sign: the options must be an object'],
  ])('such as %o are refused', (options, message) => {
    expect(() => check(options)).toThrow(refuse(message));
  });
});

it('allows an amount up to its limit, and no more', () => {
  const checkLimit = limitCheck(refuse);
  checkLimit('the size', 1000, 1000);
  expect(() => checkLimit('the size', 1001, 1000)).toThrow(refuse('the size is over the limit of 1,000'));
});

describe('the cache', () => {
  it('forgets the entry that was used longest ago', () => {
    const cache = new BoundedCache(2);
    for (const key of ['a', 'b', 'a', 'c']) cache.obtain(key, () => key);
    expect(['a', 'b', 'c'].map((key) => cache.get(key))).toEqual(['a', undefined, 'c']);
  });

  it('holds no more than its weight, even of a single entry', () => {
    const cache = new BoundedCache(10, 5);
    cache.set('a', 1, 3);
    cache.set('b', 2, 3);
    expect([cache.get('a'), cache.get('b')]).toEqual([undefined, 2]);
    cache.set('c', 3, 6);
    expect(cache.size).toBe(0);
  });
});

describe('printable text', () => {
  it('has no control, bidi or line-breaking character', () => {
    expect(printable('é\x1b[2J\u202e\u2028\u{e0001}')).toBe('é\\u001b[2J\\u202e\\u2028\\udb40\\udc01');
    expect(printable('a b\n', encodeURIComponent)).toBe('a b%0A');
  });
});

it('groups digits as the English locale does', () => {
  fc.assert(fc.property(fc.maxSafeNat(), (amount) => void expect(grouped(amount)).toBe(amount.toLocaleString('en'))));
});
