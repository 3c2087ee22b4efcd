// Checks the packages as a user gets them. See docs/releasing.md.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { run } from '../commands.ts';
import { check, requireNone } from '../report.ts';
import { installProjects, pack } from '../tarballs.ts';
import { publishedFolders, readManifest, ROOT, scratchFolder } from '../workspace.ts';
import { checkCommonJs, checkJest, COMMONJS_MODULES, JEST_DEPENDENCIES } from './commonjs.ts';
import { Consumer } from './consumer.ts';
import { checkGitInstall, checkGitLibraries, rootDependencyProblems } from './git-install.ts';
import { lintTarball } from './lint.ts';
import { copyRepository } from './repository.ts';
import { RESULTS_MODULE } from './results.ts';
import { BROWSER_SETUP, nodeSetup, typeCheck } from './type-check.ts';
import { checkVersioning } from './versions.ts';

const SETUPS = [nodeSetup(20), nodeSetup(24), BROWSER_SETUP];

const scratch = scratchFolder();
const projects = join(scratch, 'projects');
const tarballs = await pack(publishedFolders(), scratch);
const manifests = tarballs.map(({ manifest }) => manifest);
const consumers = tarballs.map((tarball) => new Consumer(tarball, projects));

async function checkTarballs(): Promise<void> {
  await installProjects(projects, tarballs, {
    ...Object.fromEntries(consumers.map(({ project, dependencies }) => [project, dependencies])),
    all: { ...Object.fromEntries(manifests.map(({ name }) => [name, '*'])), ...JEST_DEPENDENCIES },
    ...Object.fromEntries(SETUPS.map(({ name, dependencies }) => [name, dependencies])),
  });
  for (const consumer of consumers) await check(`${consumer.name} runs when installed alone`, () => consumer.run());
  const all = join(projects, 'all');
  await check('CommonJS can require the packages', () => checkCommonJs(all, manifests));
  await check('Jest can test with the packages', () => checkJest(all, manifests));
  const typed = [...consumers, { folder: all, modules: COMMONJS_MODULES }];
  for (const setup of SETUPS) await check(`types with ${setup.title}`, () => typeCheck(projects, setup, typed));
  const results = { folder: all, modules: { 'results.ts': RESULTS_MODULE } };
  await check('the platform takes our results', () => typeCheck(projects, BROWSER_SETUP, [results]));
  for (const tarball of tarballs)
    await check(`${tarball.manifest.name} is well packed`, async () => requireNone(await lintTarball(tarball)));
}

async function checkRepository(): Promise<void> {
  const [repository, release] = [join(scratch, 'repository'), join(scratch, 'release')];
  const cli = consumers.find(({ name }) => name === '@anycurve/cli');
  assert.ok(cli);
  await copyRepository(repository);
  await run('git', ['clone', repository, release], { cwd: scratch });
  await check('the root has the dependencies of the packages', () =>
    requireNone(rootDependencyProblems(readManifest(ROOT), manifests)),
  );
  const fromGit = join(scratch, 'from-git');
  await check('npm installs the command from git', () => checkGitInstall(repository, fromGit, cli));
  await check('the libraries come with it', () => checkGitLibraries(fromGit, manifests, consumers));
  await check('packages are versioned each on its own', () => checkVersioning(release));
}

await Promise.all([checkTarballs(), checkRepository()]);
