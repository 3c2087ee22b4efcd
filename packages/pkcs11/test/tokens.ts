import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { KeyPairGenerator, type Provider, type PrivateKey, Signature } from '@anycurve/spi';
import { program, type Requirement, run, temporaryFolder } from '@anycurve/testing';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { Library } from '../src/cryptoki/library.ts';
import type { Call } from '../src/cryptoki/steps.ts';
import { CK_TOKEN_INFO, type Template } from '../src/cryptoki/structs.ts';
import { openToken, type Pkcs11Error, type Pkcs11Provider } from '../src/index.ts';
import { objectOf } from '../src/keys/token-object.ts';
import { locateModule } from '../src/uri/module-path.ts';
import { parseUri } from '../src/uri/uri.ts';

export const PIN = 'sesame-7361';

export function modulePath(name: string): string {
  return locateModule(parseUri(`pkcs11:?module-name=${name}`), undefined);
}

function module(name: string): Requirement {
  const description = `the ${name} module`;
  try {
    return { description, present: modulePath(name) !== '' };
  } catch {
    return { description, present: false };
  }
}

export const SOFTHSM = [program('softhsm2-util'), module('softhsm2')];
export const NSS = [program('certutil'), module('softokn3')];

export interface TestToken {
  folder: string;
  /** A URI with more attributes in its path, and by default with the PIN in a file. */
  uri(path?: string, pin?: string): string;
}

function testToken(folder: string, token: string, query: string): TestToken {
  writeFileSync(join(folder, 'pin'), `${PIN}\n`);
  const uri = (path = '', pin = `pin-source=file:${folder}/pin`) => `pkcs11:token=${token};${path}?${query}&${pin}`;
  return { folder, uri };
}

/** Makes empty SoftHSM tokens for the enclosing suite. The URIs are those of the first. */
export function softHsm(labels = ['test']): TestToken {
  const folder = temporaryFolder();
  beforeAll(() => {
    mkdirSync(join(folder, 'tokens'));
    process.env.SOFTHSM2_CONF = join(folder, 'softhsm2.conf');
    writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${folder}/tokens\nlog.level = ERROR\n`);
    for (const label of labels)
      run('softhsm2-util', ['--init-token', '--free', '--label', label, '--pin', PIN, '--so-pin', 'officer']);
  });
  return testToken(folder, labels[0], 'module-name=softhsm2');
}

/** Makes an empty NSS database for the enclosing suite. */
export function nss(): TestToken {
  const folder = temporaryFolder();
  beforeAll(() => void run('certutil', ['-N', '-d', `sql:${folder}`, '-f', join(folder, 'pin')]));
  return testToken(folder, 'NSS%20Certificate%20DB', `module-name=softokn3&module-parameters=configdir=sql:${folder}`);
}

export const TOKENS = [
  { name: 'SoftHSM', needs: SOFTHSM, make: softHsm },
  { name: 'NSS', needs: NSS, make: nss },
];

/** Keeps a token open for the enclosing suite. */
export function opened(token: TestToken): () => Pkcs11Provider {
  let provider: Pkcs11Provider;
  beforeAll(async () => void (provider = await openToken(token.uri())));
  afterAll(() => provider?.close());
  return () => provider;
}

/** Closes a provider when the test ends. */
export function closing<Opened extends Pkcs11Provider | { provider: Pkcs11Provider }>(result: Opened): Opened {
  onTestFinished(() => ('provider' in result ? result.provider : result).close());
  return result;
}

/** Runs OpenSC's tool on the first SoftHSM token. */
export function pkcs11Tool(...args: string[]): Buffer {
  return run('pkcs11-tool', [
    '--module',
    modulePath('softhsm2'),
    '--token-label',
    'test',
    '--login',
    '--pin',
    PIN,
    ...args,
  ]);
}

export function generate(provider: Provider | undefined, algorithm: string, params?: number | object) {
  const generator = KeyPairGenerator.getInstance(algorithm, provider);
  if (params !== undefined) generator.initialize(params);
  return generator.generateKeyPair();
}

export function signer(algorithm: string, key: PrivateKey, message: Uint8Array, params?: object): Signature {
  const signature = Signature.getInstance(algorithm);
  if (params) signature.setParameter(params);
  signature.initSign(key);
  signature.update(message);
  return signature;
}

/** Asks the token behind a key for its session objects that have these attributes. */
export function sessionObjects(key: object, template: Template = {}) {
  return objectOf(key)!.token.run((session) => session.find({ ...template, TOKEN: false }));
}

/** Stands between the provider and the real module until the test ends, to watch calls or to play another token. */
export function intercept(handler: (call: Call, real: (call?: Call) => number) => number): void {
  const { invoke, invokeAsync } = Library.prototype;
  Library.prototype.invoke = function (call) {
    return handler(call, (changed = call) => invoke.call(this, changed));
  };
  Library.prototype.invokeAsync = async function (call) {
    await new Promise(setImmediate);
    return this.invoke(call);
  };
  onTestFinished(() => void Object.assign(Library.prototype, { invoke, invokeAsync }));
}

/** Records the names of the calls that are made until the test ends. Asynchronous ones still run on other threads. */
export function recordCalls(): string[] {
  const names: string[] = [];
  const { invoke, invokeAsync } = Library.prototype;
  const recording = <Result>(real: (call: Call) => Result) =>
    function (this: Library, call: Call) {
      names.push(call[0]);
      return real.call(this, call);
    };
  Object.assign(Library.prototype, { invoke: recording(invoke), invokeAsync: recording(invokeAsync) });
  onTestFinished(() => void Object.assign(Library.prototype, { invoke, invokeAsync }));
  return names;
}

/** Makes the token seem to lack some mechanisms, by listing an unknown one in their place. */
export function hideMechanisms(...hidden: number[]): void {
  intercept(([name, , list], real) => {
    const value = real();
    if (name !== 'C_GetMechanismList' || list === null) return value;
    const entries = list as BigUint64Array;
    const unknown = (typeof entries[0] === 'bigint' ? 0xffffn : 0xffff) as bigint;
    entries.forEach((entry, index) => hidden.includes(Number(entry)) && (entries[index] = unknown));
    return value;
  });
}

/** Makes the token seem to have or lack some flags. */
export function changeTokenFlags({ set = 0, clear = 0 }): void {
  const [setBits, clearBits] = [set, clear].map((flags) => CK_TOKEN_INFO.encode({ flags }));
  intercept(([name, , info], real) => {
    const value = real();
    if (name !== 'C_GetTokenInfo') return value;
    const bytes = info as Uint8Array;
    bytes.forEach((byte, index) => (bytes[index] = (byte | setBits[index]) & ~clearBits[index]));
    return value;
  });
}

export async function failureOf(work: Promise<unknown> | (() => unknown)): Promise<Pkcs11Error> {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error as Pkcs11Error;
  }
  throw new Error('it did not fail');
}
