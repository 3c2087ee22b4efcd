import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleSource, describeWith, file, nodePath, run, temporaryFolder } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import type { Row } from './comparison.ts';

const CALLS = 4000;
const folder = temporaryFolder();
const tables = new Map<string, Row[]>();

function rowsOn(node: string): Row[] {
  if (!tables.has(node)) {
    const program = `import { compare } from './comparison.ts';
      compare(${CALLS}).then((rows) => console.log(JSON.stringify(rows)));`;
    writeFileSync(join(folder, 'compare.cjs'), bundleSource(program, import.meta.dirname));
    tables.set(node, JSON.parse(run(node, [join(folder, 'compare.cjs')]).toString()));
  }
  return tables.get(node)!;
}

describe("our P-256 beside this Node's", () => {
  it('gives the same result wherever both succeed', () => {
    const rows = rowsOn(process.execPath).filter(
      ({ ours, theirs }) => ours.startsWith('ok') && theirs.startsWith('ok'),
    );
    expect(rows.length).toBeGreaterThan(CALLS / 4);
    expect(rows.filter(({ ours, theirs }) => ours !== theirs)).toEqual([]);
  });

  it.each([
    ['generateKey', 'ok TypeError NotSupportedError SyntaxError'],
    ['importKey', 'ok TypeError NotSupportedError SyntaxError DataError'],
    ['exportKey', 'ok TypeError InvalidAccessError'],
    ['sign', 'ok TypeError NotSupportedError InvalidAccessError'],
    ['verify', 'ok TypeError NotSupportedError InvalidAccessError'],
    ['deriveBits', 'ok TypeError NotSupportedError InvalidAccessError OperationError'],
    ['deriveKey', 'ok TypeError NotSupportedError InvalidAccessError OperationError SyntaxError'],
    ['wrapKey', 'ok TypeError NotSupportedError InvalidAccessError OperationError'],
    ['unwrapKey', 'ok TypeError NotSupportedError InvalidAccessError OperationError SyntaxError DataError'],
  ])('is tried with calls of %s that end in each of: %s', (name, endings) => {
    const rows = rowsOn(process.execPath).filter(({ method }) => method === name);
    expect([...new Set(rows.map(({ ours }) => ours.split(' ')[0]))]).toEqual(
      expect.arrayContaining(endings.split(' ')),
    );
  });
});

describeWith([file(nodePath(20)), file(nodePath(24))], 'our P-256 beside that of Node 20 and Node 24', () => {
  it.each([
    [20, 24],
    [24, 20],
  ])('ends every call on Node %i as that Node does, or else as Node %i does', (major, other) => {
    const otherRows = rowsOn(nodePath(other));
    const rows = rowsOn(nodePath(major)).map((row, index) => ({ ...row, others: otherRows[index].theirs }));
    expect(rows.length).toBeGreaterThan(CALLS);
    expect(rows.filter(({ ours, theirs, others }) => ours !== theirs && ours !== others)).toEqual([]);
  });
});
