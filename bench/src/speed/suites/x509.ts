// Parsing the root set, validating a chain, and how a CRL's cost grows with its size.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { ECGenParameterSpec, type KeyPair, KeyPairGenerator } from '@anycurve/spi';
import {
  caExtensions,
  Certificate,
  createCertificate,
  createCrl,
  Crl,
  endEntityExtensions,
  verifyChain,
} from '@anycurve/x509';
import { mozillaRoots } from '@anycurve/x509/roots';
import * as peculiar from '@peculiar/x509';
import * as pkijs from 'pkijs';
import { figure, printTable, target } from '../../report.ts';
import { openStores } from '../open-stores.ts';
import { race } from '../race.ts';

const notAfter = new Date(Date.now() + 86_400_000);

function newKeys(algorithm: 'EC' | 'RSA'): KeyPair {
  const generator = KeyPairGenerator.getInstance(algorithm);
  generator.initialize(algorithm === 'EC' ? new ECGenParameterSpec('P-256') : 2048);
  return generator.generateKeyPair();
}

/** Gives a server's certificate, its issuer and the root, and the key of the issuer. */
function newChain(algorithm: 'EC' | 'RSA'): { chain: Certificate[]; caKeys: KeyPair } {
  const keys = [0, 1, 2].map(() => newKeys(algorithm));
  const chain: Certificate[] = [];
  for (const [depth, name] of ['Root', 'Issuing CA', 'example.com'].entries()) {
    const certificate = createCertificate({
      subject: `CN=${name},O=Example,C=US`,
      publicKey: keys[depth].publicKey,
      issuer: chain[0],
      signingKey: keys[Math.max(0, depth - 1)].privateKey,
      notAfter,
      extensions: depth < 2 ? caExtensions() : endEntityExtensions({ hosts: [name] }),
    });
    chain.unshift(certificate);
  }
  return { chain, caKeys: keys[1] };
}

/** Each library reads every root from PEM, and gives its subject as text and its extensions as far as it can. */
async function parseRoots(): Promise<void> {
  const pems = Array.from(mozillaRoots(), (root) => root.toPem());
  const times = await race({
    Anycurve: () => pems.map((pem) => Certificate.parse(pem)).map((root) => [`${root.subject}`, root.extensions]),
    '@peculiar/x509': () =>
      pems.map((pem) => new peculiar.X509Certificate(pem)).map((root) => [root.subject, root.extensions]),
    'node:crypto': () =>
      pems
        .map((pem) => new X509Certificate(pem))
        .map((root) => [root.subject, root.ca, root.keyUsage, root.subjectAltName]),
  });
  const rows = Object.entries(times).map(([name, time]) => [name, figure(time / 1000), figure(time / times.Anycurve)]);
  printTable([`parsing ${pems.length} roots`, 'ms', 'times ours'], rows);
  target('root set, speed over @peculiar/x509', times['@peculiar/x509'] / times.Anycurve, { atLeast: 10 });
  target('root set, speed over node:crypto', times['node:crypto'] / times.Anycurve, { atLeast: 1 });
}

/** As in a TLS client, the root is kept, and the other two are parsed anew each time, keys and all. */
async function validateChains(): Promise<void> {
  const rows: string[][] = [];
  const ratios: [string, number][] = [];
  for (const [algorithm, label] of [
    ['EC', 'ECDSA P-256'],
    ['RSA', 'RSA-2048'],
  ] as const) {
    const [leaf, ca, root] = newChain(algorithm).chain;
    const forPkijs = ({ der }: Certificate): pkijs.Certificate => pkijs.Certificate.fromBER(new Uint8Array(der));
    const trustedCerts = [forPkijs(root)];
    const times = await race({
      ours: () =>
        verifyChain(Certificate.fromDer(leaf.der), { roots: [root], intermediates: [Certificate.fromDer(ca.der)] }),
      theirs: async () => {
        const engine = new pkijs.CertificateChainValidationEngine({ trustedCerts, certs: [ca, leaf].map(forPkijs) });
        assert.equal((await engine.verify()).certificatePath?.length, 3);
      },
    });
    rows.push([label, figure(times.ours), figure(times.theirs)]);
    ratios.push([label, times.theirs / times.ours]);
  }
  printTable(['validating a chain of three', 'Anycurve, µs', 'PKI.js, µs'], rows);
  for (const [label, ratio] of ratios) target(`${label} chain, speed over PKI.js`, ratio, { atLeast: 5 });
}

/** Gives the bytes that stay in use for each result of `make` that is kept. */
async function retainedBytes(make: () => unknown): Promise<number> {
  const inUse = async (): Promise<number> => {
    assert(globalThis.gc, 'run with --expose-gc');
    globalThis.gc();
    // Buffers are freed in the background.
    await new Promise((resolve) => setTimeout(resolve, 50));
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const before = await inUse();
  const kept = Array.from({ length: 5 }, make);
  return ((await inUse()) - before) / kept.length;
}

/** The work is to parse the CRL, check its signature and look up a certificate that is not on it. */
async function growCrl(): Promise<void> {
  const { chain, caKeys } = newChain('EC');
  const sizes = [10_000, 100_000];
  const [small, large] = sizes.map((length) => {
    const entries = Array.from({ length }, (_, i) => ({
      serialNumber: (BigInt(i + 1) * 0x9e3779b97f4a7c15f39cc0605cedc835n) % (1n << 127n),
      reason: 'superseded' as const,
    }));
    const { der } = createCrl({ issuer: chain[1], signingKey: caKeys.privateKey, nextUpdate: notAfter, entries });
    return (): Crl => {
      const crl = Crl.parse(der);
      verifyChain(chain[0], { roots: [chain[1]], crls: [crl] });
      return crl;
    };
  });
  const times = Object.values(await race({ small, large }, 7));
  const memory = [await retainedBytes(small), await retainedBytes(large)];
  const rows = sizes.map((size, i) => [figure(size), figure(times[i] / 1000), figure(memory[i] / 2 ** 20)]);
  printTable(['CRL entries', 'ms', 'MiB kept'], rows);
  // Linear growth gives 10 and quadratic growth 100; the margin is for caches and the collector.
  target('CRL, time for ten times the entries', times[1] / times[0], { atMost: 13 });
  target('CRL, memory for ten times the entries', memory[1] / memory[0], { atMost: 13 });
}

openStores();
await parseRoots();
await validateChains();
await growCrl();
