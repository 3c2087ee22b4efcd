import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from '../commands.ts';
import { dependenciesOf, type Manifest, readManifest, writeFiles } from '../workspace.ts';
import type { Consumer } from './consumer.ts';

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
  writeFiles(project, { 'package.json': { private: true } });
  const url = `git+${pathToFileURL(repository).href}`;
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', url], { cwd: project });
  const version = await run(join(project, 'node_modules/.bin/anycurve'), ['--version'], { cwd: project });
  assert.ok(version.includes(readManifest(join(repository, 'apps/cli')).version), `--version printed ${version}`);
  await cli.runScripts(project);
}
