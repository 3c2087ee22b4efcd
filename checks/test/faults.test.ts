// Each check must catch the fault that it exists for. The packages here are tiny, and need no registry.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, program, temporaryFolder } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { Consumer } from '../src/packages/consumer.ts';
import { rootDependencyProblems } from '../src/packages/git-install.ts';
import { lintTarball } from '../src/packages/lint.ts';
import { BROWSER_SETUP, nodeSetup, typeCheck } from '../src/packages/type-check.ts';
import { bundleForBrowser, measure } from '../src/runtimes/bundles.ts';
import { OpenSsl } from '../src/runtimes/openssl.ts';
import { installProjects, pack, type Tarball } from '../src/tarballs.ts';
import { ROOT, writeFiles } from '../src/workspace.ts';

const readme = (code: string, info = 'ts') => `# Sample\n\n\`\`\`${info}\n${code}\n\`\`\`\n`;

function sample(name: string, files: Record<string, string | undefined> = {}, dependencies = {}) {
  const exports = { '.': { types: './dist/index.d.ts', default: './dist/index.js' } };
  const manifest = { name: `@sample/${name}`, version: '1.0.0', license: 'MIT', type: 'module', sideEffects: false };
  const all = {
    'package.json': { ...manifest, engines: { node: '>=20' }, files: ['dist', 'test'], exports, dependencies },
    LICENSE: readFileSync(join(ROOT, 'LICENSE'), 'utf8'),
    'README.md': readme(`import { answer } from '@sample/${name}';\nconsole.log(answer);`),
    'dist/index.js': 'export const answer = 42;',
    'dist/index.d.ts': 'export declare const answer: number;',
    ...files,
  };
  return Object.fromEntries(Object.entries(all).filter(([, contents]) => contents !== undefined));
}

const REEXPORT = { 'dist/index.js': "export { answer } from '@sample/sound';" };
const SAMPLES = {
  sound: sample('sound'),
  declared: sample('declared', REEXPORT, { '@sample/sound': '^1.0.0' }),
  undeclared: sample('undeclared', REEXPORT, { '@sample/declared': '^1.0.0' }),
  careless: sample('careless', {
    LICENSE: undefined,
    'README.md': readme('throw new Error("a stale example");'),
    'dist/index.d.ts': "export * from './missing.js';",
    'test/key.pem': 'not for the registry',
  }),
  hollow: sample('hollow', { 'dist/index.js': undefined }),
  browser: sample('browser', { 'dist/index.d.ts': 'export declare const answer: HTMLElement;' }),
  server: sample('server', {
    'README.md': readme('fragment', 'ts norun'),
    'dist/index.js': "export { EOL as answer } from 'node:os';",
    'dist/index.d.ts': '/// <reference lib="dom" />\nexport declare const answer: string;',
  }),
};

describeWith([program('pnpm')], 'packed samples', () => {
  const folder = temporaryFolder();
  const projects = join(folder, 'projects');
  const withoutDom = { ...nodeSetup(20), compilerOptions: { module: 'NodeNext', lib: ['ES2023'], types: [] } };
  let tarballs: Tarball[];
  const tarball = (name: string) => tarballs.find(({ manifest }) => manifest.name === `@sample/${name}`)!;
  const consumer = (name: string) => new Consumer(tarball(name), projects);
  const entryOf = (name: string) => ({
    folder: consumer(name).folder,
    modules: { 'entry.ts': `export * from '@sample/${name}';` },
  });

  beforeAll(async () => {
    const names = Object.keys(SAMPLES);
    for (const [name, files] of Object.entries(SAMPLES)) writeFiles(join(folder, name), files);
    const sources = names.map((name) => join(folder, name));
    tarballs = await pack(sources, folder);
    await installProjects(projects, tarballs, Object.fromEntries(names.map((n) => [n, consumer(n).dependencies])));
  }, 300_000);

  it('runs a package only if it declares what it imports', async () => {
    await expect(consumer('declared').run()).resolves.toContain('examples: 1');
    await expect(consumer('undeclared').run()).rejects.toThrow("Cannot find package '@sample/sound'");
  });

  it('refuses a README whose example fails, or that has none to run', async () => {
    await expect(consumer('careless').run()).rejects.toThrow('a stale example');
    await expect(consumer('server').run()).rejects.toThrow('no example');
  });

  it('finds missing files, broken types, a missing licence and stray files', async () => {
    expect(await lintTarball(tarball('sound'))).toEqual([]);
    expect(await lintTarball(tarball('hollow'))).toContainEqual(expect.stringMatching(/^publint: .*index\.js/));
    expect(await lintTarball(tarball('careless'))).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/^are-the-types-wrong: .*InternalResolutionError/),
        'the licence is missing',
        'test/key.pem should not be published',
      ]),
    );
  });

  it('takes declarations that need the DOM only where there is one', async () => {
    await expect(typeCheck(projects, BROWSER_SETUP, [entryOf('browser')])).resolves.toBe('1 modules');
    await expect(typeCheck(projects, withoutDom, [entryOf('browser')])).rejects.toThrow('HTMLElement');
    await expect(typeCheck(projects, withoutDom, [entryOf('server')])).rejects.toThrow('pulls in types');
  });

  it("refuses a browser bundle that is over its budget, or needs Node's modules", async () => {
    const use = { title: 'sample', imports: { '@sample/sound': 'answer' } };
    await expect(measure({ ...use, budget: 1000 }, consumer('sound').folder)).resolves.toContain('gzipped');
    await expect(measure({ ...use, budget: 10 }, consumer('sound').folder)).rejects.toThrow('sound/dist/index.js');
    const bundling = bundleForBrowser("export * from '@sample/server';", consumer('server').folder);
    await expect(bundling).rejects.toThrow('node:os');
  });
});

describe("the root's dependencies", () => {
  it('must be those of the packages, with the same ranges', () => {
    const manifest = (dependencies: Record<string, string>) => ({ name: 'sample', version: '1.0.0', dependencies });
    const packages = [manifest({ hashes: '^2.0.0', sibling: 'workspace:^' })];
    expect(rootDependencyProblems(manifest({ hashes: '^2.0.0' }), packages)).toEqual([]);
    expect(rootDependencyProblems(manifest({ hashes: '^1.0.0' }), packages)).toEqual([
      'the root package.json lacks hashes@^2.0.0',
      "no package needs the root's hashes@^1.0.0",
    ]);
  });
});

describeWith([program('openssl')], "OpenSSL's verdict on a runtime's signatures", () => {
  const folder = temporaryFolder();

  it('is no if one is wrong or missing', async () => {
    const openssl = new OpenSsl(folder);
    const { signatures } = await openssl.makeFixture();
    const good = Object.fromEntries(signatures.map(({ name, signature }) => [name, signature]));
    await openssl.verify(good);
    await expect(openssl.verify({ ...good, p256: good.custom })).rejects.toThrow('p256.key');
    await expect(openssl.verify({})).rejects.toThrow('pkeyutl');
  });
});
