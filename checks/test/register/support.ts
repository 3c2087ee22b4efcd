// The programs run in processes of their own, on the built packages. So these tests need `pnpm build`.
import { type ChildProcess, execFile } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { generateKey } from '@anycurve/pkcs11';
import { describeWith, file, nodePath, type Requirement } from '@anycurve/testing';
import { createCertificate, endEntityExtensions, toPem } from '@anycurve/x509';
import type { TestToken } from '../../../packages/pkcs11/test/tokens.ts';
import { Authority, DAY } from '../../../packages/tls/test/support/pki.ts';

export const CHECKS = join(import.meta.dirname, '..', '..');
export const REGISTER = join(CHECKS, '..', 'packages', 'tls', 'dist', 'register.js');
export const WITNESS = programPath('witness.mjs');

export function programPath(name: string): string {
  return join(import.meta.dirname, 'programs', name);
}

/** Describes the same tests for Node 20 and for Node 24. */
export function onEachNode(needs: Requirement[], body: (node: string) => void): void {
  for (const major of [20, 24])
    describeWith([file(nodePath(major)), ...needs], `on Node ${major}`, () => body(nodePath(major)));
}

/** Runs Node to its end. Gives each line of its output, read as JSON, and its standard error. */
export async function runNode(node: string, args: string[], cwd: string, env: object = {}) {
  const options = { cwd, env: { ...process.env, NODE_PATH: '', ...env }, timeout: 100_000 };
  const { stdout, stderr } = await promisify(execFile)(node, args, options);
  const lines = stdout.split('\n').filter(Boolean);
  return { printed: lines.map((line) => JSON.parse(line)), stderr };
}

/** Gives the lines of a running program's output, one for each call, read as JSON. */
export function linesOf(child: ChildProcess): () => Promise<never> {
  const lines = createInterface(child.stdout!)[Symbol.asyncIterator]();
  return async () => JSON.parse((await lines.next()).value) as never;
}

export async function stop(child: ChildProcess | undefined, signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
  if (child?.kill(signal)) await once(child, 'exit');
}

export const authority = new Authority('Root', 'brainpoolP256r1');

/** Writes ca.pem, and for each name a key and a certificate on brainpoolP256r1. */
export function writePki(folder: string, ...names: string[]): void {
  writeFileSync(join(folder, 'ca.pem'), toPem(authority.certificate));
  for (const name of names) {
    const { key, chain } = authority.issue(name, { type: 'brainpoolP256r1' });
    writeFileSync(join(folder, `${name}.key`), toPem(key), { mode: 0o600 });
    writeFileSync(join(folder, `${name}.pem`), toPem(chain[0]));
  }
}

/** Makes a key that cannot leave the token, and writes its certificate to the token's folder. */
export async function enrol(token: TestToken, name: string, type: Parameters<typeof generateKey>[1]): Promise<void> {
  const { publicKey, provider } = await generateKey(token.uri(`object=${name}`), type);
  provider.close();
  const certificate = createCertificate({
    subject: `CN=${name}`,
    publicKey: publicKey!,
    issuer: authority.certificate,
    signingKey: authority.key,
    notAfter: new Date(Date.now() + DAY),
    extensions: endEntityExtensions({ hosts: ['127.0.0.1'], purposes: ['serverAuth', 'clientAuth'] }),
  });
  writeFileSync(join(token.folder, `${name}.pem`), toPem(certificate));
}

/** Runs the body of a module that has Node's three modules and all of scene.cjs in scope. */
export function runScene(node: string, pki: string, body: string, flags = ['--import', '@anycurve/tls/register']) {
  const code = `
    import http2 from 'node:http2';
    import https from 'node:https';
    import tls from 'node:tls';
    import { bodyOf, files, host, listen, once, print, read, text } from './test/register/programs/scene.cjs';
    const ca = read('ca.pem');
    ${body}`;
  return runNode(node, [...flags, '--input-type=module', '-e', code], CHECKS, { PKI: pki });
}

/** Installs a second copy of the built @anycurve/tls in a folder, without its optional peer. Gives its `register`. */
export function installCopy(folder: string): string {
  const [packages, scope] = [join(CHECKS, '..', 'packages'), join(folder, 'node_modules', '@anycurve')];
  for (const name of ['package.json', 'dist'])
    cpSync(join(packages, 'tls', name), join(scope, 'tls', name), { recursive: true });
  for (const name of ['internal', 'spi', 'x509']) symlinkSync(join(packages, name), join(scope, name));
  return join(scope, 'tls', 'dist', 'register.js');
}
