import { createHash, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterEach, expect, it, vi } from 'vitest';
import { Certificate, verifyChain } from '../src/index.ts';
import { defaultRoots } from '../src/node/index.ts';
import { MOZILLA_ROOTS_SOURCE, mozillaRoots } from '../src/roots/index.ts';
import { fixture, fixturePath, refusal } from './support.ts';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const leaf = Certificate.parse(fixture('leaf.pem'));
const time = leaf.notBefore;

it('holds the set that its record describes', () => {
  const roots = [...mozillaRoots()];
  const sha256 = createHash('sha256')
    .update(Buffer.concat(roots.map(({ der }) => der)))
    .digest('hex');
  expect({ count: roots.length, sha256, node: expect.stringMatching(/^\d+\.\d+\.\d+$/) }).toEqual(MOZILLA_ROOTS_SOURCE);
  expect(roots.map(({ subject }) => subject.get('CN'))).toEqual(
    expect.arrayContaining([
      'T-TeleSec GlobalRoot Class 2',
      'GlobalSign',
      'Starfield Services Root Certificate Authority - G2',
    ]),
  );
});

it('carries the notice of its licence, in a comment that compilers and bundlers keep', () => {
  const read = (name: string) => readFileSync(new URL(`../src/roots/${name}`, import.meta.url), 'utf8');
  expect(read('mozilla.ts')).toMatch(/^\/\*![^]*Mozilla Public[^]*mozilla\.org\/MPL\/2\.0\/[^]*?\*\//);
  expect(read('LICENSE')).toMatch(/^Mozilla Public License Version 2\.0/);
});

it('reads every root as Node does, and finds each a CA that signed itself', () => {
  for (const root of mozillaRoots()) {
    const node = new X509Certificate(root.der);
    expect([root.serialNumber, root.notAfter]).toEqual([BigInt(`0x${node.serialNumber}`), new Date(node.validTo)]);
    expect([root.isCa, root.verifySignature(root.publicKey)], `${root.subject}`).toEqual([true, true]);
    expect(verifyChain(root, { roots: [root], time: root.notBefore })).toHaveLength(1);
  }
});

it("keeps one caller's additions from another", () => {
  mozillaRoots().add(leaf);
  expect(mozillaRoots().has(leaf)).toBe(false);
});

it('adds NODE_EXTRA_CA_CERTS', () => {
  vi.stubEnv('NODE_EXTRA_CA_CERTS', '');
  expect(() => verifyChain(leaf, { roots: defaultRoots(), time })).toThrow(refusal('UNTRUSTED'));
  vi.stubEnv('NODE_EXTRA_CA_CERTS', fixturePath('root.pem'));
  expect(verifyChain(leaf, { roots: defaultRoots(), time })).toHaveLength(2);
});

it('warns once of a NODE_EXTRA_CA_CERTS that cannot be read', () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  vi.stubEnv('NODE_EXTRA_CA_CERTS', fixturePath('absent.pem'));
  expect([defaultRoots().size, defaultRoots().size]).toEqual([mozillaRoots().size, mozillaRoots().size]);
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('absent.pem'));
});

it("adds the system's store only on request", () => {
  vi.stubEnv('NODE_EXTRA_CA_CERTS', '');
  vi.stubEnv('SSL_CERT_FILE', fixturePath('root.pem'));
  expect(defaultRoots({ system: true }).size).toBe(defaultRoots().size + 1);
  vi.stubEnv('SSL_CERT_FILE', fixturePath('leaf.key'));
  expect(() => defaultRoots({ system: true })).toThrow(refusal('NOT_FOUND', 'leaf.key'));
});
