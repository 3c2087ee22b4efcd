import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { run } from '../commands.ts';
import { publishedFolders, readManifest, ROOT, writeFiles } from '../workspace.ts';

const CHANGESET = createRequire(import.meta.url).resolve('@changesets/cli/bin.js');
const LEVELS = ['major', 'minor', 'patch'];

function versionsIn(repository: string): Map<string, string> {
  const manifests = publishedFolders(repository).map(readManifest);
  return new Map(manifests.map(({ name, version }) => [name, version]));
}

/** Runs `changeset version`, and gives the level by which it bumped each package that it changed. */
async function applyChangesets(repository: string): Promise<Record<string, string>> {
  const before = versionsIn(repository);
  await run(process.execPath, [CHANGESET, 'version'], { cwd: repository });
  const bumps = [...versionsIn(repository)].map(([name, version]) => {
    const old = before.get(name)?.split('.') ?? [];
    return [name, LEVELS[version.split('.').findIndex((part, index) => part !== old[index])]];
  });
  return Object.fromEntries(bumps.filter(([, level]) => level));
}

/** Rehearses two releases in a copy of the repository: the pending one, then one that must leave most packages alone. */
export async function checkVersioning(repository: string): Promise<string> {
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'));
  await applyChangesets(repository);
  const unreleased = [...versionsIn(repository)].filter(([, version]) => version === '0.0.0').map(([name]) => name);
  assert.equal(unreleased.length, 0, `no changeset gives a first version to ${unreleased.join(', ')}`);

  const changeset = `---\n'@anycurve/der': patch\n'@anycurve/tls': major\n---\n\nA rehearsal.\n`;
  writeFiles(repository, { '.changeset/rehearsal.md': changeset });
  // The patch stays within the ranges of der's dependents. The major version leaves the range of the command.
  const expected = { '@anycurve/der': 'patch', '@anycurve/tls': 'major', '@anycurve/cli': 'patch' };
  assert.deepEqual(await applyChangesets(repository), expected);
  assert.match(readFileSync(join(repository, 'packages/der/CHANGELOG.md'), 'utf8'), /A rehearsal/);
  return 'a patch of der and a major of tls move only those two and cli';
}
