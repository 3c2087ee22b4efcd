// Runs the smoke suite on each runtime, against the packed packages, and reports bundle sizes. See docs/runtimes.md.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { launchChromium } from '@anycurve/testing/chromium';
import { run } from '../commands.ts';
import { check, requireNone } from '../report.ts';
import { installProjects, pack } from '../tarballs.ts';
import { dependenciesOf, publishedFolders, readManifest, ROOT, scratchFolder, writeFiles } from '../workspace.ts';
import { runInPage } from './browser.ts';
import { bundleForBrowser, joinSuite, measure, USES } from './bundles.ts';
import { type RuntimeName, runtimePath } from './executables.ts';
import { OpenSsl } from './openssl.ts';
import { startRelay } from './relay.ts';
import type { Fixture, Outcome } from './smoke/fixture.ts';
import { runInWorkerd } from './workerd.ts';

const DENO_PERMISSIONS = ['--allow-read=fixture.json', '--allow-net=127.0.0.1'];
const NO_REPORTS = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
const STRICT_POLICY = "default-src 'none'; connect-src 'self' ws://127.0.0.1:*; script-src 'self'";

/** Each run outside the browser: its title, runtime and arguments, and the back end that it must choose. */
const PROCESSES: [string, RuntimeName, string[], string][] = [
  ['Node 20', 'node20', [], 'limb'],
  ['Node 24', 'node24', [], 'limb'],
  ['Bun', 'bun', ['--no-install'], 'limb'],
  ['Deno', 'deno', ['run', ...DENO_PERMISSIONS], 'limb'],
  ['Node 20 with --jitless', 'node20', ['--jitless'], 'bigint'],
];

/** Each run in the browser: its title and policy, and the back end that it must choose. */
const PAGES: [string, string | undefined, string][] = [
  ['Chromium', undefined, 'limb'],
  ['Chromium under a policy that forbids WebAssembly', STRICT_POLICY, 'bigint'],
  ["Chromium under that policy with 'wasm-unsafe-eval'", `${STRICT_POLICY} 'wasm-unsafe-eval'`, 'limb'],
];

const scratch = scratchFolder();
const project = join(scratch, 'projects', 'smoke');
const openssl = new OpenSsl(join(scratch, 'openssl'));

async function installProject(): Promise<void> {
  const libraries = publishedFolders().filter((folder) => readManifest(folder).exports);
  const tarballs = await pack(libraries, scratch);
  const dependencies = Object.fromEntries(tarballs.map(({ manifest }) => [manifest.name, '*']));
  dependencies['@noble/hashes'] = dependenciesOf(readManifest(ROOT))['@noble/hashes'];
  await installProjects(join(scratch, 'projects'), tarballs, { smoke: dependencies });
}

async function judge(outcome: Outcome, backend: string, version: string): Promise<string> {
  requireNone(outcome.failures);
  assert.equal(outcome.backend, backend);
  await openssl.verify(outcome.signatures);
  return `${outcome.passed.length} tests on ${version}, ${backend} back end, ${outcome.providers.join(' and ')}`;
}

async function checkProcesses(fixture: Fixture): Promise<void> {
  writeFiles(project, { 'fixture.json': fixture, 'suite.js': await joinSuite('in-process.ts') });
  const options = { cwd: project, env: NO_REPORTS };
  for (const [title, runtime, args, backend] of PROCESSES)
    await check(title, async () => {
      const path = await runtimePath(runtime);
      const version = /[\d.]+/.exec(await run(path, ['--version'], options))?.[0] ?? '';
      return judge(JSON.parse(await run(path, [...args, 'suite.js'], options)) as Outcome, backend, version);
    });
}

async function checkPages(fixture: Fixture): Promise<void> {
  const { code: script } = await bundleForBrowser(await joinSuite('in-page.ts'), project);
  const browser = await launchChromium();
  for (const [title, policy, backend] of PAGES)
    await check(title, async () =>
      judge(await runInPage(browser, { script, fixture, policy }), backend, browser.version()),
    );
  await browser.close();
}

async function checkWorkers(fixture: Fixture): Promise<void> {
  await check('workerd', async () => judge(await runInWorkerd(project, fixture, false), 'bigint', 'workerd'));
  await check('workerd with precompiled modules', async () =>
    judge(await runInWorkerd(project, fixture, true), 'limb', 'workerd'),
  );
}

async function checkRuntimes(): Promise<void> {
  await installProject();
  const inputs = await openssl.makeFixture();
  const server = await openssl.serve();
  const relay = await startRelay(server.port);
  const fixture = { ...inputs, ports: { server: server.port, relay: relay.port } };
  await checkProcesses(fixture);
  await checkPages(fixture);
  await checkWorkers(fixture);
  relay.close();
  server.close();
}

// Sizes are those of the workspace's own build. Its dependencies are locked, so no release of theirs moves a figure.
for (const use of USES) await check(`size of ${use.title}`, () => measure(use, import.meta.dirname));
if (!process.argv.includes('sizes')) await checkRuntimes();
