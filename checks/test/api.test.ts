// The check of the released surface must catch each way of breaking a user, and let additions through.
import { join } from 'node:path';
import { temporaryFolder } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { commandProblems, factsOf } from '../src/api/commands.ts';
import { brokenUses } from '../src/api/compile.ts';
import { usesOfReport } from '../src/api/program.ts';
import { writeFiles } from '../src/workspace.ts';

const RELEASED = `// Types only:
export function sign(data: Uint8Array | string, options?: Options): Uint8Array;
export interface Options { format?: 'der'; }
export class Key { constructor(size?: number); static make(): Key; use(count: number | string): number; }
export abstract class Engine { abstract run(): Uint8Array; }
class Hidden { protected own(): void; inherited(): number; }
export class Socket extends Hidden {}
const whole: { size: number };
export default whole;
`;

const CHANGES = [
  ['export function sign', 'function sign', 'sign: import'],
  ['data: Uint8Array | string', 'data: Uint8Array', 'sign: use'],
  ['Options): Uint8Array', 'Options): Uint8Array | null', 'sign: use'],
  ["format?: 'der';", 'other?: 1;', 'Options: keys'],
  ["format?: 'der';", "format?: 'der'; hash: string;", 'Options: write'],
  ['size?: number', 'size: number', 'Key: construct'],
  ['static make', 'static create', 'Key.make: use'],
  ['count: number | string', 'count: number', 'Key.use: use'],
  ['run(): Uint8Array;', 'run(): Uint8Array; abstract stop(): void;', 'Engine: implement'],
  ['run(): Uint8Array;', 'run(): Uint8Array<ArrayBuffer>;', 'Engine.run: override'],
  ['inherited(): number;', '', 'Socket.inherited: use'],
  ['protected own(): void;', '', undefined],
  ['{ size: number }', '{}', 'whole: use'],
  ['Options): Uint8Array;', 'Options, more?: 1): Uint8Array<ArrayBuffer>; export const added: 1;', undefined],
];

describe('a change of a declaration', () => {
  const folder = temporaryFolder();
  let breaks;
  const compileAll = () => {
    writeFiles(folder, { 'package.json': { type: 'module' } });
    const modules = CHANGES.map(([before, after], index) => {
      const specifier = `@sample/case${index}`;
      const declarations = `${RELEASED.replace(before, after).replace(/^(function|class|const)/gm, 'declare $&')}export {};`;
      writeFiles(join(folder, 'node_modules', specifier), {
        'package.json': { type: 'module', types: 'index.d.ts' },
        'index.d.ts': declarations,
      });
      return [specifier, usesOfReport(specifier, RELEASED, RELEASED)];
    });
    return brokenUses(new Map(modules), folder).map(({ title }) => title);
  };

  it.each(CHANGES.map((change, index) => [...change, index]))('from %s to %s breaks %s', (_, __, expected, index) => {
    const titles = (breaks ??= compileAll()).filter((title) => title.startsWith(`@sample/case${index} `));
    if (expected === undefined) expect(titles).toEqual([]);
    else expect(titles).toContain(`@sample/case${index} ${expected}`);
  });
});

describe('a change of the command line', () => {
  const command = (name, options, commands = []) => ({ name: () => name, options, commands, registeredArguments: [] });
  const out = { long: '--out', short: '-o', required: true, mandatory: false };
  const problems = (...commands) =>
    commandProblems(factsOf(command('tool', [], [command('sign', [out])])), factsOf(command('tool', [], commands)));

  it('may add commands and flags', () => {
    expect(problems(command('sign', [out, { long: '--json' }]), command('new', [{ ...out, mandatory: true }]))).toEqual(
      [],
    );
  });

  it('may not drop a flag, or demand one', () => {
    expect(problems(command('sign', [{ ...out, short: undefined, mandatory: true }]))).toEqual([
      'no longer true: tool sign -o is --out',
      'a new demand: tool sign needs --out',
    ]);
  });
});
