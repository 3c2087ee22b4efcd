// Uses the packages from CommonJS and from Jest, with the files that docs/runtimes.md shows.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../commands.ts';
import { type Manifest, publicEntryPointsOf, ROOT, writeFiles } from '../workspace.ts';

/** What a project needs for both setups of Jest. */
export const JEST_DEPENDENCIES = { jest: '^30', '@swc/core': '^1', '@swc/jest': '^0.2' };

/** It changes Node's own modules, which Jest shares among all tests. */
const NOT_FOR_JEST = '@anycurve/tls/register';

/** An archive that holds a.txt, in base64. */
const ONE_FILE_ZIP =
  'UEsDBBQAAAAAAAAAIQCsKpPYAgAAAAIAAAAFAAAAYS50eHRoaVBLAQIUAxQAAAAAAAAAIQCsKpPY' +
  'AgAAAAIAAAAFAAAAAAAAAAAAAACAAQAAAABhLnR4dFBLBQYAAAAAAQABADMAAAAlAAAAAAA=';

/**
 * An expression for a promise, in a module that has `assert` and `load`. Its jobs reach what Node loads only on first
 * use (Mozilla's roots, ML-KEM, triple DES and the writer of ZIP archives), which another module loader must find in another way.
 */
const JOBS = `(async () => {
  const { generateKeyPair } = await load('@anycurve/spi');
  const { createCertificate, endEntityExtensions } = await load('@anycurve/x509');
  const { mozillaRoots } = await load('@anycurve/x509/roots');
  const { connect, createServer } = await load('@anycurve/tls/node');
  const { readDocument, TrustStore, verifyDocument } = await load('@anycurve/emrtd');
  const { createSpecimen, SimulatedChip } = await load('@anycurve/emrtd/simulator');
  const { signJar, verifyJar } = await load('@anycurve/jar');
  assert.ok([...mozillaRoots()].length > 0);

  const { files, keys, mrz, issuer } = createSpecimen({ access: 'BAC' });
  const reading = await readDocument(new SimulatedChip({ files, ...keys }).transmit, { mrz });
  assert.equal(verifyDocument(reading, { trust: new TrustStore([issuer.csca]) }).chip, 'genuine');

  const { publicKey, privateKey: key } = generateKeyPair('brainpoolP256r1');
  const [notAfter, extensions] = [new Date(Date.now() + 86_400_000), endEntityExtensions({ hosts: ['127.0.0.1'] })];
  const cert = createCertificate({ subject: 'CN=Server', publicKey, signingKey: key, notAfter, extensions });
  const server = createServer({ key, cert }, (socket) => socket.end(socket.tlsSession.group)).unref();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  let answer = '';
  for await (const data of connect({ host: '127.0.0.1', port: server.address().port, ca: cert })) answer += data;
  server.close();
  assert.equal(answer, 'X25519MLKEM768');

  const jar = await signJar(Buffer.from('${ONE_FILE_ZIP}', 'base64'), { signingKey: key, certificate: cert });
  assert.equal((await verifyJar(jar, { allowUntrustedSigner: true })).files[0].name, 'a.txt');
})()`;

const PRELUDES = {
  cjs: "const assert = require('node:assert/strict');\nconst load = require;",
  mjs: "import assert from 'node:assert/strict';\nconst load = (name) => import(name);",
};

/** The block of the manual whose first line is a comment with this file name. */
function fromManual(name: string): string {
  const blocks = readFileSync(join(ROOT, 'docs/runtimes.md'), 'utf8').split(/^```.*\n/m);
  const block = blocks.find((text) => text.startsWith(`// ${name}\n`));
  assert.ok(block, `docs/runtimes.md does not show ${name}`);
  return block;
}

/** TypeScript that compiles to CommonJS, for the type checks. */
export const COMMONJS_MODULES = {
  'sign.cts': "import { generateKeyPair } from '@anycurve/spi';\nexport const pair = generateKeyPair('P-256');",
};

/** Requires every entry point, in a project that has all the packages, and works with what it gets. */
export async function checkCommonJs(cwd: string, manifests: readonly Manifest[]): Promise<string> {
  const entries = manifests.flatMap(publicEntryPointsOf);
  const program = `${PRELUDES.cjs}
    ${JOBS}.then(async () => {
      for (const entry of ${JSON.stringify(entries)}) {
        const required = require(entry);
        const { default: _default, 'module.exports': _whole, ...named } = await import(entry);
        for (const [name, value] of Object.entries(named)) assert.equal(required[name], value, name + ' of ' + entry);
      }
      console.log('done');
    });`;
  writeFiles(cwd, { 'sign.cjs': fromManual('sign.cjs'), 'jobs.cjs': program });
  assert.equal(await run(process.execPath, ['sign.cjs'], { cwd }), 'true\n');
  assert.equal(await run(process.execPath, ['jobs.cjs'], { cwd }), 'done\n');
  return `entry points: ${entries.length}`;
}

/** A test file with one test for each entry point, and one for the jobs. */
function testFile(prelude: string, entries: readonly string[]): string {
  return `${prelude}
    test.each(${JSON.stringify(entries)})('%s loads', async (entry) => {
      expect(Object.keys(await load(entry))).not.toEqual([]);
    });
    test('the jobs work', () => ${JOBS});`;
}

/** Runs Jest in each setup of the manual, in a project that has all the packages and `JEST_DEPENDENCIES`. */
export async function checkJest(project: string, manifests: readonly Manifest[]): Promise<string> {
  const entries = manifests.flatMap(publicEntryPointsOf).filter((entry) => entry !== NOT_FOR_JEST);

  async function jest(folder: string, files: Record<string, string>, NODE_OPTIONS: string): Promise<number> {
    const cwd = join(project, folder);
    writeFiles(cwd, { 'package.json': { private: true }, ...files });
    const flags = ['--json', '--runInBand', '--testTimeout=120000', `--cacheDirectory=${join(project, 'jest-cache')}`];
    const report = await run(join(project, 'node_modules/.bin/jest'), flags, { cwd, env: { NODE_OPTIONS } });
    return (JSON.parse(report) as { numPassedTests: number }).numPassedTests;
  }

  const imported = {
    'jest.config.mjs': fromManual('jest.config.mjs'),
    'sign.test.mjs': fromManual('sign.test.mjs'),
    'jobs.test.mjs': testFile(PRELUDES.mjs, entries),
  };
  const required = {
    'jest.config.cjs': fromManual('jest.config.cjs'),
    'jobs.test.js': testFile(PRELUDES.cjs, entries),
  };
  assert.equal(await jest('jest-import', imported, '--experimental-vm-modules'), entries.length + 2);
  assert.equal(await jest('jest-require', required, ''), entries.length + 1);
  return `entry points: ${entries.length}`;
}
