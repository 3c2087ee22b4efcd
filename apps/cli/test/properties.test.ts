import { printable } from '@anycurve/internal/text';
import { Certificate } from '@anycurve/x509';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatJson } from '../src/shell/text.ts';
import { isoTime } from '../src/usage/options.ts';
import { Workspace } from './workspace.ts';

const INVISIBLE = /[\p{Cc}\p{Cf}\u2028\u2029]/u;
const anyText = fc.string({
  unit: fc.oneof(fc.string({ unit: 'binary', maxLength: 1 }), fc.constantFrom(...'\x1b\r\n\x9b\u202e\u{e0041}')),
});

describe('for any input', () => {
  const w = new Workspace();

  it('text becomes one visible line, and JSON loses nothing on the way', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        expect(printable(text) + formatJson(text).trimEnd()).not.toMatch(INVISIBLE);
        expect(JSON.parse(formatJson(text))).toBe(text);
      }),
    );
  });

  it('a time is read as UTC unless it names a zone', () => {
    const times = fc.date({ min: new Date('1950-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
    fc.assert(
      fc.property(times, (time) => {
        const clock = time.toISOString().slice(0, -1);
        expect([isoTime(clock), isoTime(`${clock}Z`)]).toEqual([time, time]);
        expect(isoTime(`${clock}-01:30`).getTime() - time.getTime()).toBe(90 * 60_000);
      }),
    );
  });

  it('a damaged certificate is explained or refused, and never verifies', async () => {
    await w.certify('ca', '--ca --subject CA');
    await w.certify('site', '--host localhost,::1 --email a@example.com', 'ca');
    const { der } = Certificate.parse(w.read('site.pem'));
    const damage = fc.asyncProperty(fc.nat(der.length - 1), fc.integer({ min: 1, max: 255 }), async (index, mask) => {
      const stdin = der.with(index, der[index] ^ mask);
      const shown = await w.run('inspect - ca.pem', { stdin });
      const checked = await w.run('cert verify - --ca ca.pem', { stdin });
      const everything = shown.stdout + shown.stderr + checked.stderr;
      expect(everything).not.toContain('internal error');
      expect(everything.replaceAll('\n', '')).not.toMatch(INVISIBLE);
      expect(checked.status).not.toBe(0);
    });
    await fc.assert(damage, { numRuns: 200 });
  });
});
