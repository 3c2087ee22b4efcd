// Builds the site of a small repository, once sound and once with every kind of fault.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describeWith, temporaryFolder } from '@anycurve/testing';
import { CHROMIUM, launchChromium } from '@anycurve/testing/chromium';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { entryPoints } from '../src/site/entry-points.ts';
import { ROOT } from '../src/site/repository.ts';

const entry = (name: string) => ({ 'anycurve-source': `./src/${name}.ts` });
const LONG_WORD = 'w'.repeat(100);
const TOO_WIDE = '<div style="width: 500px">wide</div>';
const SOUND = {
  'package.json': JSON.stringify({ name: 'workspace' }),
  'tsconfig.json': JSON.stringify({ compilerOptions: { lib: ['ES5'], types: [] }, include: ['packages/*/src'] }),
  'README.md': [
    '# Sample\n\n[Limits](docs/guide.md#the-limits), [the package](packages/one), ![a chart](docs/chart.svg)',
    '## Before\n\n| a | b |\n| - | - |\n| No group | [a guide](docs/guide.md) |',
    '## Manual\n\n| group | pages |\n| - | - |',
    '| **Start** | [last by name](./docs/wide.md), [a guide](docs/guide.md), [again](docs/guide.md#the-limits) |',
    '| Jobs | [a job](docs/job.md#a-job), [elsewhere](https://example.com/) |',
    '| Inside | [security](SECURITY.md), [a package](packages/one/README.md) |',
  ].join('\n'),
  'SECURITY.md': '# Security',
  'docs/job.md': '# A job',
  'docs/wide.md': `# Wide things\n\n${LONG_WORD}\n\n| a |\n| - |\n| ${LONG_WORD} |\n\n~~~ts\n${LONG_WORD}\n~~~`,
  'docs/guide.md':
    '# A guide\n\n[Home](../README.md), [one](../packages/one/README.md), [elsewhere](https://example.com/)\n\n## The limits\n',
  'packages/one/README.md': '# @sample/one\n\nRead [the guide](../../docs/guide.md).',
  'docs/chart.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
  'packages/one/package.json': JSON.stringify({
    name: '@sample/one',
    exports: { '.': entry('index'), './extra': entry('extra') },
  }),
  'packages/one/src/index.ts': `/**\n * One.\n * @module\n */
    import * as extra from './extra';
    /** The first. See {@link Third}. */
    export const first = 1;
    /** Stands in. */
    export const Third: typeof extra.Third = extra.Third;
    /** Stands in. */
    export type Third = extra.Third;`,
  'packages/one/src/extra.ts': `/**\n * More.\n * @module\n */
    /** The second. */
    export function second() {}
    /** The original. */
    export class Third {}`,
};
const FAULTY = {
  ...SOUND,
  'docs/faults.md': '# Faults\n\n[a](missing.md) [b](guide.md#no-such-heading) [c](#nor-this) [d](/from/the/root)',
  'docs/job.md': `# A job\n\n${TOO_WIDE}`,
  'packages/one/src/index.ts': `${SOUND['packages/one/src/index.ts']}export const bareConstant = 2;`,
  'packages/one/src/extra.ts': `
    export function bareFunction() {}
    /** See {@link Nowhere}. */
    export class Documented { bareMethod() {} }
    /** The original. */
    export class Third {}
    interface Hidden { size: number }
    /** Takes what nobody can name. ${TOO_WIDE} */
    export function takes(value: Hidden) {}`,
};

function buildSiteOf(files: Record<string, string>) {
  const root = temporaryFolder();
  const result = { status: null as number | null, errors: '', read, url };
  function url(path: string) {
    return pathToFileURL(join(root, 'docs/site', path)).href;
  }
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

  it('shows a class in the place of a constant that stands for it, and links to it from where it was', () => {
    expect(site.read('classes/_sample_one.Third.html')).toContain('The original.');
    expect(site.read('modules/_sample_one.html')).not.toContain('Stands in.');
    for (const page of ['variables/_sample_one.first.html', 'modules/_sample_one_extra.html'])
      expect(site.read(page)).toContain('href="../classes/_sample_one.Third.html"');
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

  describeWith([CHROMIUM], 'in Chromium', () => {
    async function open(path: string) {
      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      const page = await browser.newPage();
      await page.goto(site.url(path));
      return page;
    }

    it("has the README's groups in its sidebar, in their order and before the reference", async () => {
      const page = await open('documents/A_job.html');
      await page.locator('.site-menu a.current', { hasText: 'A job' }).waitFor();
      const groups = await page.locator('#tsd-nav-container > li').all();
      expect(await Promise.all(groups.map((group) => group.locator('span:not(:has(span))').allTextContents()))).toEqual(
        [
          ['Start', 'Wide things', 'A guide'],
          ['Jobs', 'A job'],
          ['Inside', 'Security', '@sample/one', 'Third', 'first'],
          ['API reference', '@sample/one', 'Third', 'first', '@sample/one/extra', 'second', 'Third'],
        ],
      );
    });

    it('leads from the front page to the playground, the reference and the first two groups', async () => {
      const page = await open('index.html');
      const links = await page.locator('.signposts a').all();
      expect(await Promise.all(links.map((link) => link.getAttribute('href')))).toEqual([
        'playground/index.html',
        'modules.html#api-reference',
        'documents/Wide_things.html',
        'documents/A_guide.html',
        'documents/A_job.html',
      ]);
    });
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
    ['a page that is in no group', /docs\/faults.md: no row of the table/],
  ])('reports %s', (_, message) => {
    expect(site.errors).toMatch(message);
  });

  describeWith([CHROMIUM], 'in Chromium', () => {
    it('reports the pages of the manual and of the reference that scroll sideways on a phone', () => {
      expect(site.errors.match(/\S+(?=: it is \d+ px wide on a screen of 390 px)/g)).toEqual(
        expect.arrayContaining(['docs/site/documents/A_job.html', 'docs/site/functions/_sample_one_extra.takes.html']),
      );
    });
  });
});

it("finds this repository's entry points", () => {
  const specifiers = entryPoints(ROOT).map(({ specifier }) => specifier);
  expect(specifiers).toEqual(expect.arrayContaining(['@anycurve/field', '@anycurve/spi/pace', '@anycurve/tls/node']));
});
