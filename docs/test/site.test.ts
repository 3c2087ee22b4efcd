// Builds the site of a small repository, once sound and once with every kind of fault.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryFolder } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { entryPoints } from '../src/site/entry-points.ts';
import { ROOT } from '../src/site/repository.ts';

const entry = (name: string) => ({ 'anycurve-source': `./src/${name}.ts` });
const SOUND = {
  'package.json': JSON.stringify({ name: 'workspace' }),
  'tsconfig.json': JSON.stringify({ compilerOptions: { lib: ['ES5'], types: [] }, include: ['packages/*/src'] }),
  'README.md':
    '# Sample\n\n[Limits](docs/guide.md#the-limits), [the package](packages/one), ![a chart](docs/chart.svg)',
  'docs/guide.md':
    '# A guide\n\n[Home](../README.md), [one](../packages/one/README.md), [elsewhere](https://example.com/)\n\n## The limits\n',
  'packages/one/README.md': '# @sample/one\n\nRead [the guide](../../docs/guide.md).',
  'docs/chart.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
  'packages/one/package.json': JSON.stringify({
    name: '@sample/one',
    exports: { '.': entry('index'), './extra': entry('extra') },
  }),
  'packages/one/src/index.ts': '/**\n * One.\n * @module\n */\n\n/** The first. */\nexport const first = 1;\n',
  'packages/one/src/extra.ts': '/**\n * More.\n * @module\n */\n\n/** The second. */\nexport function second() {}\n',
};
const FAULTY = {
  ...SOUND,
  'docs/faults.md': '# Faults\n\n[a](missing.md) [b](guide.md#no-such-heading) [c](#nor-this) [d](/from/the/root)',
  'packages/one/src/index.ts': `${SOUND['packages/one/src/index.ts']}export const bareConstant = 2;`,
  'packages/one/src/extra.ts': `
    export function bareFunction() {}
    /** See {@link Nowhere}. */
    export class Documented { bareMethod() {} }
    interface Hidden { size: number }
    /** Takes what nobody can name. */
    export function takes(value: Hidden) {}`,
};

function buildSiteOf(files: Record<string, string>) {
  const root = temporaryFolder();
  const result = { status: null as number | null, errors: '', read };
  function read(path: string) {
    return readFileSync(join(root, 'docs/site', path), 'utf8');
  }
  beforeAll(() => {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
    const args = ['--import', 'tsx', 'docs/src/site/main.ts', root];
    const { status, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
    Object.assign(result, { status, errors: stderr });
  });
  return result;
}

describe('the site of a sound repository', () => {
  const site = buildSiteOf(SOUND);

  it('builds without complaint', () => {
    expect(site).toMatchObject({ status: 0, errors: '' });
  });

  it('has each entry point under the name that it is imported by', () => {
    expect(site.read('modules/_sample_one.html')).toContain('first');
    expect(site.read('modules/_sample_one_extra.html')).toContain('Module @sample/one/extra');
  });

  it("opens a package's page with its README", () => {
    expect(site.read('modules/_sample_one.html')).toContain('href="../documents/A_guide.html">the guide');
    expect(site.read('documents/A_guide.html')).toContain('href="../modules/_sample_one.html">one');
  });

  it('has the guides under their titles, and links to them, to the packages and to the playground', () => {
    expect(site.read('documents/A_guide.html')).toContain('href="../playground/index.html"');
    expect(site.read('index.html')).toContain('href="documents/A_guide.html#the-limits"');
    expect(site.read('index.html')).toContain('href="modules/_sample_one.html">the package');
  });
});

describe('the site of a faulty repository', () => {
  const site = buildSiteOf(FAULTY);

  it('fails', () => {
    expect(site.status).toBe(1);
  });

  it.each([
    ['an undocumented constant', /bareConstant .* not have any documentation/],
    ['an undocumented function of a second entry point', /bareFunction .* not have any documentation/],
    ['an undocumented method', /Documented.bareMethod .* not have any documentation/],
    ['an undocumented entry point', /@sample\/one\/extra \(Module\).* not have any documentation/],
    ['a type that is used but not exported', /Hidden.* not included in the documentation/],
    ['a link to no symbol', /Failed to resolve link to "Nowhere"/],
    ['a link to no page', /the link missing.md leads nowhere/],
    ['a link to no heading of another page', /#no-such-heading leads nowhere/],
    ['a link to no heading of its own page', /#nor-this leads nowhere/],
    ['a link out of the site', /\/from\/the\/root leads nowhere/],
  ])('reports %s', (_, message) => {
    expect(site.errors).toMatch(message);
  });
});

it("finds this repository's entry points", () => {
  const specifiers = entryPoints(ROOT).map(({ specifier }) => specifier);
  expect(specifiers).toEqual(expect.arrayContaining(['@anycurve/field', '@anycurve/spi/pace', '@anycurve/tls/node']));
});
