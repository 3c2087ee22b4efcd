import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkPackage, createPackageFromTarballData, type Package, type Problem } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import type { Tarball } from '../tarballs.ts';
import { dependenciesOf, type Manifest, ROOT } from '../workspace.ts';

/** What is wrong with a tarball, by publint, by are-the-types-wrong and by our own rules for its contents. */
export async function lintTarball({ path, manifest }: Tarball): Promise<string[]> {
  const bytes = new Uint8Array(readFileSync(path));
  const contents = createPackageFromTarballData(bytes);
  const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, strict: true, level: 'suggestion' });
  return [
    ...messages.map((message) => `publint: ${formatMessage(message, pkg, { color: false })}`),
    ...(manifest.exports ? await typeProblems(contents) : []),
    ...contentProblems(contents),
  ];
}

async function typeProblems(contents: Package): Promise<string[]> {
  const result = await checkPackage(contents);
  if (!result.types) return ['are-the-types-wrong: the package has no types'];
  return result.problems.filter(concernsEsm).map((problem) => `are-the-types-wrong: ${JSON.stringify(problem)}`);
}

/** The tool's `esm-only` profile: it leaves out the resolvers that know no `exports`, or cannot `require` a module. */
function concernsEsm(problem: Problem): boolean {
  if ('resolutionKind' in problem) return !['node10', 'node16-cjs'].includes(problem.resolutionKind);
  return !('resolutionOption' in problem) || problem.resolutionOption !== 'node10';
}

function contentProblems(contents: Package): string[] {
  const prefix = `/node_modules/${contents.packageName}/`;
  const read = (name: string): string | undefined => contents.tryReadFile(prefix + name);
  const problems = [];
  if (read('LICENSE') !== readFileSync(join(ROOT, 'LICENSE'), 'utf8')) problems.push('the licence is missing');
  if (!read('README.md')) problems.push('the README is missing');
  for (const [name, range] of Object.entries(dependenciesOf(JSON.parse(read('package.json') ?? '{}') as Manifest)))
    if (/^(workspace|link|file):/.test(range)) problems.push(`${name}@${range} cannot come from a registry`);
  for (const file of contents.listFiles().map((path) => path.slice(prefix.length)))
    if (!/^((dist|src|bin)\/|(package\.json|LICENSE|README\.md|CHANGELOG\.md)$)/.test(file))
      problems.push(`${file} should not be published`);
  return problems;
}
