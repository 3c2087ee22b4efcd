import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from '../commands.ts';
import {
  dependenciesOf,
  INTERNAL,
  type Manifest,
  publicEntryPointsOf,
  readManifest,
  ROOT,
  writeFiles,
} from '../workspace.ts';
import type { Consumer } from './consumer.ts';
import { nodeSetup, typeCheck } from './type-check.ts';

const TYPES = nodeSetup(20);

/** Where the root, which alone is installed from git, does not ask the registry for just what the packages need. */
export function rootDependencyProblems(root: Manifest, packages: readonly Manifest[]): string[] {
  const pairsOf = (manifest: Manifest): string[] => Object.entries(dependenciesOf(manifest)).map((p) => p.join('@'));
  const needed = new Set(packages.flatMap(pairsOf).filter((pair) => !pair.includes('@workspace:')));
  const declared = pairsOf(root);
  return [
    ...[...needed].filter((pair) => !declared.includes(pair)).map((pair) => `the root package.json lacks ${pair}`),
    ...declared.filter((pair) => !needed.has(pair)).map((pair) => `no package needs the root's ${pair}`),
  ];
}

/** Installs a repository with npm into a new project, and runs the examples of the command's README there. */
export async function checkGitInstall(repository: string, project: string, cli: Consumer): Promise<void> {
  writeFiles(project, { 'package.json': { private: true, type: 'module', dependencies: TYPES.dependencies } });
  const url = `git+${pathToFileURL(repository).href}`;
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', url], { cwd: project });
  const version = await run(join(project, 'node_modules/.bin/anycurve'), ['--version'], { cwd: project });
  assert.ok(version.includes(readManifest(join(repository, 'apps/cli')).version), `--version printed ${version}`);
  await cli.runScripts(project);
}

/** What a user of a git install writes in place of the code in the manual. */
function withGitNames(code: string): string {
  return code.replaceAll("'@anycurve/", "'anycurve/");
}

/** A program that fails unless `require` and `import` give, under each short name, just what the package exports. */
function comparison(entries: readonly string[]): string {
  return `
    import assert from 'node:assert/strict';
    import { createRequire } from 'node:module';
    import { pathToFileURL } from 'node:url';

    const [outside, inside] = [import.meta.url, import.meta.resolve('anycurve/spi')].map((url) => createRequire(url));
    const publicPart = ({ __esModule, ...rest }) => rest;
    for (const entry of ${JSON.stringify(entries)}) {
      const name = entry.slice('@'.length);
      assert.deepEqual({ ...(await import(name)) }, { ...(await import(pathToFileURL(inside.resolve(entry)))) }, name);
      assert.deepEqual(publicPart(outside(name)), publicPart(inside(entry)), name);
    }`;
}

/** In a project that was installed from git: loads each entry point, runs examples/, and type-checks the READMEs. */
export async function checkGitLibraries(
  project: string,
  manifests: readonly Manifest[],
  consumers: readonly Consumer[],
): Promise<string> {
  const entries = manifests.flatMap(publicEntryPointsOf);
  const examples = ['', 'mutual-tls']
    .flatMap((folder) => readdirSync(join(ROOT, 'examples', folder)).map((name) => join('examples', folder, name)))
    .filter((path) => path.endsWith('.js'));
  for (const path of examples) writeFiles(project, { [path]: withGitNames(readFileSync(join(ROOT, path), 'utf8')) });
  writeFiles(project, { 'compare.js': comparison(entries) });
  const programs = examples.filter((path) => dirname(path) === 'examples');
  for (const path of ['compare.js', ...programs]) await run(process.execPath, [path], { cwd: project });

  const typed = consumers
    .filter(({ name }) => name !== INTERNAL)
    .map((consumer) => {
      const usable = Object.entries(consumer.modules).filter(([, code]) => !code.includes("/internal'"));
      const modules = Object.fromEntries(usable.map(([name, code]) => [name, withGitNames(code)]));
      return { folder: join(project, 'typed', consumer.project), modules };
    });
  return `entry points: ${entries.length}, examples: ${programs.length}, types: ${await typeCheck(project, TYPES, typed)}`;
}
