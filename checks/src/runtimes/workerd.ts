// Runs the smoke suite in workerd, the runtime of Cloudflare Workers, which compiles no WebAssembly from bytes.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../commands.ts';
import { writeFiles } from '../workspace.ts';
import { bundleForBrowser, joinSuite } from './bundles.ts';
import { runtimePath } from './executables.ts';
import type { Fixture, Outcome } from './smoke/fixture.ts';

/** A user's build step. The curves are those of the suite, without the one that it expects to be missing. */
const BUILD_STEP = `
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { precompile } from '@anycurve/spi/precompile';
import { readPrivateKey } from '@anycurve/x509';

const custom = readPrivateKey(JSON.parse(readFileSync('fixture.json')).agreement.key).getParams();
const curves = [custom, 'P-256', 'brainpoolP256r1', 'brainpoolP384r1', 'X25519', 'X448', 'Ed25519', 'Ed448'];
mkdirSync('modules');
for (const { name, contents } of precompile({ curves })) writeFileSync('modules/' + name, contents);
`;

/** It has no socket, and no way out: `workerd test` calls the worker's `test` and ends. */
function configuration(files: readonly string[]): string {
  const kindOf = (name: string): string => (name.endsWith('.wasm') ? 'wasm' : 'esModule');
  const modules = files.map((name) => `(name = "${name}", ${kindOf(name)} = embed "${name}")`);
  return `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [
  (name = "suite", worker = (compatibilityDate = "2025-01-01", modules = [${modules.join(', ')}])),
  (name = "internet", network = (allow = [])),
]);`;
}

export async function runInWorkerd(project: string, fixture: Fixture, isPrecompiled: boolean): Promise<Outcome> {
  const { code } = await bundleForBrowser(await joinSuite('in-worker.ts'), project);
  const worker = `${isPrecompiled ? "import './modules/index.js';" : ''}
import { runInWorker } from './worker-suite.js';
export default { test: () => runInWorker(${JSON.stringify(fixture)}, ${isPrecompiled}) };`;
  writeFiles(project, {
    'worker.js': worker,
    'worker-suite.js': code,
    'fixture.json': fixture,
    'build.js': BUILD_STEP,
  });
  if (isPrecompiled) await run(process.execPath, ['build.js'], { cwd: project });
  const modules = isPrecompiled ? readdirSync(join(project, 'modules')).map((name) => `modules/${name}`) : [];
  writeFiles(project, { 'config.capnp': configuration(['worker.js', 'worker-suite.js', ...modules]) });
  const output = await run(await runtimePath('workerd'), ['test', 'config.capnp'], { cwd: project });
  return JSON.parse(output) as Outcome;
}
